import { expect, test } from '@jest/globals';
import { didOf, entry, readyDevice, strain, supply, visual } from '../support/catalog.ts';
import { lineOf } from '../support/line.ts';
import { SENSOR_CATALOG, point, pressure } from '../support/sensors.ts';
import { startService } from '../support/service.ts';

const service = await startService({ catalog: SENSOR_CATALOG });
const { station, quality, auditor } = service;
const { blockers, place } = await lineOf(service);
const long = 'x'.repeat(10_001);
const beside = (volts: number, measurement) => ({
  measurements: [{ name: 'supply_voltage', value: volts }, measurement],
});
const BAD_POINTS = { points: [point(100, 140)] };

test.each([
  ['blank equipment', () => ({ equipment: '' }), { equipment: [] }],
  ['one blank instrument', () => ({ equipment: [' ', 'DMM-04', '', 7] }), { equipment: ['DMM-04', '7'] }],
  ['a blank operator', () => ({ operator: ' ' }), { actor: { operator: '(no operator)' } }],
  ['an operator on two lines', () => ({ operator: 'op\n17' }), { actor: { operator: 'op 17' } }],
  ['overlong notes', () => ({ notes: long }), { notes: `${'x'.repeat(9999)}…` }],
  [
    'an unknown field beside its value',
    (value) => ({ measurements: [{ name: 'supply_voltage', value, max: 3.4 }] }),
    {},
  ],
  ['a null among its readings', (value) => ({ measurements: [null, { name: 'supply_voltage', value }] }), {}],
  ['its one reading in no list', (value) => ({ measurements: { name: 'supply_voltage', value } }), {}],
  ['an unknown field', () => ({ fixture: 3 }), {}],
  ['its test as text', () => ({ test_id: '5' }), { test_id: 5 }],
  ['a time with no zone', () => ({ occurred_at: '2020-01-01T10:00:00' }), {}],
  ['a bad attachment', () => ({ attachments: [{ name: 'a.png', sha256: 'none' }] }), {}],
  [
    'an object as a value',
    (volts) => beside(volts, { name: 'id', value: { a: 1 } }),
    { measurements: [{}, { value: '{"a":1}' }] },
  ],
  [
    'a reading with no name',
    (volts) => beside(volts, { value: 4 }),
    { measurements: [{}, { name: '(no name)', value: 4 }] },
  ],
])('a run with %s is refused as a pass, and recorded as a failure', async (_, flaw, recorded) => {
  const path = await readyDevice(station);
  expect(await station.outcome('POST', `${path}/test`, supply(3.3, flaw(3.3)))).toBe('400 invalid_request');
  const { test: run } = await station.post(`${path}/test`, supply(3, flaw(3)));
  expect(run).toMatchObject({ result: 'FAIL', attempts: 2, ...recorded });
  expect([run.flaws[0].code, await blockers(path)]).toEqual(['invalid_request', ['test_failed']]);
});

test.each([
  ['that passed, whose only fault is the object in its value', supply({ volts: 3.3 }, { result: 'PASS' })],
  [
    'whose unit is under a misspelt name',
    supply(0, { measurements: [{ name: 'supply_voltage', value: 3300, units: 'mV' }] }),
  ],
  ['whose verdict is a misspelt pass', supply(3.3, { result: 'PASSED' })],
  ['with passed: true', supply(3.3, { passed: true })],
  ['whose measurements are misspelt', { test_id: 5, operator: 'op-17', measurments: [] }],
  [
    'that passed, whose only fault is an object, after a null',
    supply(0, { result: 'PASS', measurements: [null, { name: 'supply_voltage', value: {} }] }),
  ],
  ['of no test', visual('FAIL', { test_id: 'one' })],
])('a run %s is refused', async (_, body) => {
  expect(await station.outcome('POST', `${await readyDevice(station)}/test`, body)).toBe(
    '400 invalid_request',
  );
});

test.each([
  ['an object for its one value', supply({ error: 'overrange' })],
  ...['Failed', 'NG', 'ABORTED'].map((result) => [`the verdict ${result}`, supply(3.3, { result })]),
  ['false for its verdict', supply(3.3, { result: false })],
  ['passed: false', supply(3.3, { passed: false })],
  ...[undefined, 'PASS'].map((result) => [
    `a failing verdict on its step, and ${result} for the whole`,
    supply(0, { result, measurements: [{ name: 'supply_voltage', value: 3.3, result: 'FAIL' }] }),
  ]),
])('a run with %s is recorded as a failure', async (_, body) => {
  const path = await readyDevice(station);
  const { test: run } = await station.post(`${path}/test`, body);
  expect([run.result, run.flaws[0].code, await blockers(path)]).toEqual([
    'FAIL',
    'invalid_request',
    ['test_failed'],
  ]);
});

test.each([strain(1, { offset: null }), strain(1, { result: 'PASS' }), strain(undefined)])(
  'a calibration that shows no failure is refused for its flaw (%#)',
  async (body) => {
    expect(await station.outcome('POST', `${await readyDevice(station)}/calibration`, body)).toBe(
      '400 invalid_request',
    );
  },
);

test.each([
  [
    "JavaScript's NaN",
    strain(NaN),
    'invalid_request',
    { failures: ['It has null for its numbers, which is how JSON writes NaN.'] },
  ],
  ['that for every term', pressure({ a: NaN, b: NaN, c: NaN }), 'invalid_request', { values: {} }],
  ["the station's verdict", strain(3, { result: 'FAIL' }), 'invalid_request', { coefficient: 3 }],
  [
    'a NaN coefficient',
    strain('NaN'),
    'invalid_request',
    { offset: 0, failures: ['coefficient is NaN, not a finite number.'] },
  ],
  [
    "Python's bare Infinity",
    '{"df":17,"operator":"op","coefficient":1,"offset":Infinity}',
    'invalid_request',
    { coefficient: 1 },
  ],
  ['a NaN term', pressure({ a: 'NaN' }), 'invalid_request', { values: { b: -0.15, c: 1000 } }],
  ['no coefficient', strain(undefined, BAD_POINTS), 'invalid_request', { offset: 0 }],
  ['its format in hex', strain(1, { df: '0x11', ...BAD_POINTS }), 'invalid_request', { df: 17 }],
  ['its one point in no list', strain(1, { points: point(100, 140) }), 'invalid_request', { coefficient: 1 }],
  ['a term missing', pressure({ c: undefined }, BAD_POINTS), 'set_incomplete', { values: { b: -0.15 } }],
  ['another unit', pressure({}, { unit: 'psi', ...BAD_POINTS }), 'unit_mismatch', {}],
  ['blank equipment', pressure({ b: 4 }, { equipment: '' }), 'invalid_request', { values: { b: 4 } }],
])('a failed calibration with %s is recorded', async (_, body, code, recorded) => {
  const path = await readyDevice(station);
  const { calibration } = await station.post(`${path}/calibration`, body);
  expect(calibration).toMatchObject({ result: 'FAIL', ...recorded });
  expect([calibration.flaws[0].code, await blockers(path)]).toEqual([code, ['calibration_failed']]);
  await station.post(`${path}/calibration`, calibration.df === 17 ? strain(2) : pressure({ c: 5 }));
  expect(await blockers(path)).toEqual([]);
});

test.each([
  [entry('HOLD', { notes: long }), 'invalid_request', 'on_hold'],
  [entry('HOLD', { operator: undefined }), 'operator_required', 'on_hold'],
  [entry('HOLD', { notes: 'Cut \\ud83d 😀 \ud83d' }), 'invalid_text', 'on_hold'],
  [entry('SCRAP', { notes: '' }), 'invalid_request', 'scrapped'],
  [entry('FAIL', { test_id: 99 }), 'unknown_test', 'failure_unresolved'],
  [entry('REWORK', { retest: [5, 99] }), 'unknown_test', 'retest_required'],
])('a flawed entry is recorded (%#)', async (body, code, blocker) => {
  const path = await readyDevice(station);
  const { history } = await station.post(`${path}/history`, body);
  expect([history.flaws.map((flaw) => flaw.code), await blockers(path)]).toEqual([[code], [blocker]]);
});

test('a flawed removal is recorded, and a flawed install is not', async () => {
  const [top, part] = [await readyDevice(station), await readyDevice(station)];
  const install = { did: didOf(part), action: 'install', operator: '' };
  expect(await station.outcome('POST', `${top}/components`, install)).toBe('400 invalid_request');
  await place(top, part);
  const { component } = await place(top, part, 'remove', { recalibrate: [17, 99] });
  expect(component).toMatchObject({ retest: [], recalibrate: [17], flaws: [{ code: 'unknown_df' }] });
});

test('a device at its size limit keeps room for a failure, a hold and its answer', async () => {
  const path = await readyDevice(station);
  const bulky = (test_id: number, length: number, result = 'PASS') => ({
    ...visual(result, { test_id }),
    measurements: [{ name: 'dump', value: 'x'.repeat(length) }],
  });
  let test_id = 100;
  for (const length of [1_000_000, 100_000]) {
    for (let outcome = '201'; outcome !== '413 device_too_large';) {
      await quality.put(`/tests/${++test_id}`, {
        name: `Dump ${test_id}`,
        procedure: '-',
        pass_criterion: '-',
      });
      outcome = await station.outcome('POST', `${path}/test`, bulky(test_id, length));
      expect(['201', '413 device_too_large']).toContain(outcome);
    }
  }
  const { test: run } = await station.post(`${path}/test`, bulky(test_id, 1_000_000, 'FAIL'));
  expect(run).toMatchObject({ result: 'FAIL', flaws: [{ code: 'device_too_large' }] });
  for (let n = 0; n < 6; n += 1)
    await station.post(`${path}/history`, entry('HOLD', { notes: long.slice(1) }));
  await quality.post(`${path}/history`, entry('UNHOLD'));
  expect((await auditor.get(`${path}/readiness`)).blockers).toMatchObject([{ code: 'test_failed' }]);
});
