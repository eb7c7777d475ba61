import { expect, test } from '@jest/globals';
import { at, entry, newDevice, strain, supply, visual } from '../support/catalog.ts';
import { startService } from '../support/service.ts';

const { station, quality, auditor } = await startService();

test('three runs of one test leave one entry and three events', async () => {
  const path = await newDevice(station);
  for (const volts of [3.05, 3.07, 3.31]) await station.post(`${path}/test`, supply(volts));
  const device = await auditor.get(path);
  expect(device.tests).toMatchObject([{ test_id: 5, attempts: 3, result: 'PASS', seq: 4 }]);
  const events = await auditor.all(`${path}/events`, 'events');
  expect(events.map(({ data }) => data.result)).toEqual([undefined, 'FAIL', 'FAIL', 'PASS']);
  expect(device.head).toEqual({ seq: 4, hash: events[3].hash });
});

test('a late upload of an older failure does not displace a newer pass', async () => {
  const path = await newDevice(station);
  await station.post(`${path}/test`, supply(3.3, at(22)));
  const late = await station.post(`${path}/test`, supply(2.9, at(21)));
  expect(late.test).toMatchObject({ result: 'FAIL', attempts: 2 });
  expect((await auditor.get(path)).tests).toMatchObject([{ result: 'PASS', attempts: 2, seq: 2 }]);
  expect((await auditor.get(`${path}?as_of=2024-10-21`)).tests).toMatchObject([
    { result: 'FAIL', attempts: 1 },
  ]);
});

test('of two runs at one instant, the one recorded later is in force', async () => {
  const path = await newDevice(station);
  for (const volts of [3.3, 2.9]) await station.post(`${path}/test`, supply(volts, at(22)));
  expect((await auditor.get(path)).tests[0].result).toBe('FAIL');
});

test.each([
  [3.2, undefined, 'PASS', 3.2],
  [3.4, 'pass', 'PASS', 3.4],
  [3.4000001, 'PASS', 'FAIL', 3.4000001],
  [3.3, 'FAIL', 'FAIL', 3.3],
  [3.3, 'ERROR', 'ERROR', 3.3],
  [' 3.31 ', undefined, 'PASS', 3.31],
  [null, 'PASS', 'FAIL', null],
  ['', 'PASS', 'FAIL', ''],
  [true, 'PASS', 'FAIL', true],
  ['nan', 'PASS', 'FAIL', 'NaN'],
  ['-inf', 'PASS', 'FAIL', '-Infinity'],
  ['1e999', 'PASS', 'FAIL', 'Infinity'],
])('%p, reported as %s, is a %s', async (value, result, verdict, stored) => {
  const { test: run } = await station.post(`${await newDevice(station)}/test`, supply(value, { result }));
  expect(run).toMatchObject({ result: verdict, reported_result: result?.toUpperCase() ?? null });
  expect(run.measurements).toMatchObject([{ value: stored, unit: 'V', min: 3.2, max: 3.4 }]);
});

test("stores Python's bare NaN as a failure", async () => {
  const body =
    '{"test_id": 5, "operator": "NaN", "measurements": [{"name": "supply_voltage", "value": NaN}]}';
  const { test: run } = await station.post(`${await newDevice(station)}/test`, body);
  expect(run).toMatchObject({ result: 'FAIL', actor: { operator: 'NaN' }, measurements: [{ value: 'NaN' }] });
});

test('judges the last of a repeated name, keeps unknown names, and fails a missing one', async () => {
  const path = await newDevice(station);
  const measurements = [
    { name: 'SUPPLY_VOLTAGE', value: 1 },
    { name: 'iccid', value: '0089' },
    { name: 'supply_voltage', value: 3.3 },
  ];
  const { test: run } = await station.post(`${path}/test`, supply(0, { measurements, equipment: 'DMM-04' }));
  expect(run).toMatchObject({ result: 'PASS', equipment: ['DMM-04'] });
  expect(run.measurements.map(({ value, result }) => [value, result])).toEqual([
    [1, undefined],
    ['0089', undefined],
    [3.3, 'PASS'],
  ]);
  const empty = await station.post(`${path}/test`, supply(0, { measurements: [], result: 'PASS' }));
  expect(empty.test).toMatchObject({ result: 'FAIL', measurements: [{ missing: true }] });
});

test.each([
  [
    'test',
    supply(0, { measurements: [{ name: 'supply_voltage', value: 3.3, unit: 'A' }] }),
    '422 unit_mismatch',
  ],
  ['test', visual(undefined), '422 result_required'],
  ['test', supply(3.3, { test_id: 99 }), '422 unknown_test'],
  ['test', supply(3.3, { version: 2 }), '422 unknown_version'],
  ['test', supply(3.3, { operator: undefined }), '400 operator_required'],
  ['test', supply(3.3, { station: 'bench-9' }), '400 invalid_request'],
  ['test', supply(3.3, { recorded_at: at(1).occurred_at }), '400 invalid_request'],
  ['test', supply(3.3, { occurred_at: '2024-10-22T14:03:11' }), '400 invalid_request'],
  ['test', supply(3.3, { occurred_at: new Date(Date.now() + 3_600_000) }), '422 time_in_future'],
  ['test', supply(3.3, { imported: { source: 'old' } }), '403 forbidden'],
  ['test', supply(3.3, { attachments: [{ name: 'a.png', sha256: 'a'.repeat(64) }] }), '422 unknown_file'],
  ['calibration', strain(1, { df: 99 }), '422 unknown_df'],
  ['calibration', strain(1, { quantity: 'temperature' }), '422 quantity_mismatch'],
  ['calibration', strain(1, { unit: 'mm' }), '422 unit_mismatch'],
  ['calibration', strain('one'), '400 invalid_request'],
  ['history', entry('UNHOLD'), '403 forbidden'],
  ['history', entry('NOTE', { retest: [5] }), '400 invalid_request'],
])('a refused %s leaves nothing (%#)', async (what, body, outcome) => {
  const path = await newDevice(station);
  expect(await station.outcome('POST', `${path}/${what}`, body)).toBe(outcome);
  expect(await auditor.all(`${path}/events`, 'events')).toHaveLength(1);
});

test('stamps the station from the key, and a person from their own', async () => {
  const path = await newDevice(station);
  const byStation = await station.post(
    `${path}/test`,
    supply(3.3, { occurred_at: '2024-10-22 16:03:11.123456+02:00' }),
  );
  expect(byStation.test).toMatchObject({
    last_modified: '2024-10-22T14:03:11.123Z',
    actor: { operator: 'op-17', station: 'bench-1', role: 'station' },
  });
  const byPerson = await quality.post(`${path}/test`, supply(3.3));
  expect(byPerson.test.actor).toMatchObject({ operator: 'qa-1', station: null });
});

test('a void puts the entry before it back in force, and both stay in the chain', async () => {
  const path = await newDevice(station);
  for (const coefficient of [1, 2]) await station.post(`${path}/calibration`, strain(coefficient));
  await quality.post(`${path}/corrections`, { seq: 3, reason: 'Wrong fixture.' });
  expect((await auditor.get(path)).coefficients).toMatchObject([{ coefficient: 1 }]);
  expect(await auditor.all(`${path}/calibration`, 'coefficients')).toMatchObject([
    { coefficient: 1, valid_to: null },
  ]);
  expect(await auditor.all(`${path}/events`, 'events')).toHaveLength(4);

  const again = (seq: number) => quality.outcome('POST', `${path}/corrections`, { seq, reason: 'Again.' });
  expect([await again(3), await again(1), await again(9)]).toEqual([
    '409 already_voided',
    '422 not_voidable',
    '422 unknown_event',
  ]);
  expect(await again(2)).toBe('201');
  expect((await auditor.get(path)).coefficients).toEqual([]);
});
