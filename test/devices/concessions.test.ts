import { expect, test } from '@jest/globals';
import { SUPPLY, at, didOf, entry, newDevice, readyDevice, strain, supply } from '../support/catalog.ts';
import { lineOf } from '../support/line.ts';
import { PRESSURE, SENSOR_CATALOG, pressure } from '../support/sensors.ts';
import { startService } from '../support/service.ts';

const service = await startService({ catalog: SENSOR_CATALOG });
const { admin, station, quality, auditor } = service;
const { blockers, follow, place } = await lineOf(service);
const passphrase = 'long enough';
await quality.put('/whoami/passphrase', { passphrase });

/** For all that stands. */
async function concession(path: string, more = {}) {
  const answers = (await auditor.get(`${path}/readiness`)).blockers.map(({ id }) => id);
  const head = (await auditor.get(path)).head.hash;
  return { answers, reference: 'DEV-31', reason: 'The customer accepts it.', passphrase, head, ...more };
}
const concede = async (path: string) => quality.post(`${path}/concessions`, await concession(path));

test('a marginal device is signed and shipped, and its result stays a FAIL', async () => {
  const path = await newDevice(station, { lot: 'marginal' });
  await station.post(`${path}/calibration`, strain(1));
  await station.post(`${path}/test`, supply(3.41));
  const { concession: signed, receipt } = await concede(path);
  expect(signed).toMatchObject({ signer: 'qa-1', reference: 'DEV-31', blockers: [{ code: 'test_failed' }] });
  expect([await blockers(path), (await auditor.get(`${path}/readiness`)).concessions]).toEqual([
    [],
    [signed],
  ]);
  await quality.post(`${path}/approval`, { meaning: 'Release', passphrase, head: receipt.hash });
  expect((await station.post(`${path}/history`, entry('SHIP'))).history.blockers).toEqual([]);
  expect((await auditor.get(path)).tests).toMatchObject([{ result: 'FAIL' }]);
  expect(await auditor.get('/stats/yield?lot=marginal')).toMatchObject({ devices: 1, final_yield: 0 });

  await quality.post(`${path}/corrections`, { seq: receipt.seq, reason: 'The customer withdrew.' });
  expect(await blockers(path)).toEqual(['test_failed']);
  expect(await auditor.get(path)).toMatchObject({ concessions: [], approval: { status: 'superseded' } });
});

test.each([
  ['later', {}],
  ['that arrives late', at(3)],
])('it covers no failure %s', async (_, when) => {
  const path = await readyDevice(station);
  await station.post(`${path}/test`, supply(3.41, at(5)));
  await concede(path);
  await follow(path, [[station, 'test', supply(3.41, when), ['test_failed']]]);
});

test('it is a signature under the rules of approval', async () => {
  const [path, own] = [await newDevice(station), await newDevice(station, { prepared_by: 'QA-1' })];
  const send = async (caller, more, to = path) =>
    caller.outcome('POST', `${to}/concessions`, await concession(to, more));
  expect([
    await send(station),
    await send(admin),
    await send(quality, { passphrase: 'not that one' }),
    await send(quality, { head: '0'.repeat(64) }),
    await send(quality, { answers: ['test_missing:t1'] }),
    await send(quality, { reference: ' ' }),
    await send(quality, at(3)),
    await send(quality, {}, own),
  ]).toEqual([
    '403 forbidden',
    '403 forbidden',
    '403 wrong_passphrase',
    '409 stale_head',
    '409 unknown_blocker',
    '400 invalid_request',
    '400 invalid_request',
    '409 signer_prepared_device',
  ]);
  expect((await auditor.get(path)).head.seq).toBe(1);
});

test("it covers no scrap, no hold and no component's blocker", async () => {
  const [path, part] = [await readyDevice(station), await newDevice(station)];
  await place(path, part);
  for (const type of ['HOLD', 'SCRAP']) await station.post(`${path}/history`, entry(type));
  const body = await concession(path);
  expect(body.answers).toHaveLength(3);
  for (const id of body.answers)
    expect(await quality.outcome('POST', `${path}/concessions`, { ...body, answers: [id] })).toBe(
      '422 not_answerable',
    );
  await concede(part);
  expect(await blockers(path)).toEqual(['on_hold', 'scrapped']);
  expect((await auditor.get(`${path}/components`)).components).toMatchObject([
    { ready: true, concessions: [{}] },
  ]);
});

test('one concession covers every other blocker, for the assembly above too, and only as each stood', async () => {
  const type = (min_version: number) =>
    quality.put('/device_types/demanding', {
      required_tests: [{ test_id: 1 }, { test_id: 7, min_version }],
      required_calibrations: [18],
      required_components: [{ device_type: 'board', count: 1 }],
    });
  for (const procedure of ['One.', 'Two.', 'Three.']) await quality.put('/tests/7', { ...SUPPLY, procedure });
  await quality.put('/quantities/42', { ...PRESSURE, quantity: 'depth' });
  await type(2);
  const [top, path] = [await readyDevice(station), await newDevice(station, { device_type: 'demanding' })];
  await place(top, path);
  for (const [what, body] of [
    ['test', supply(3.3, { test_id: 7, version: 1 })],
    ['calibration', strain(1, { valid_until: '2024-10-05', ...at(2) })],
    ['calibration', pressure({ b: 4 })],
    ['calibration', pressure({}, { df: 42 })],
    ['history', entry('REWORK', { retest: [7] })],
    ['history', entry('FAIL')],
    ['history', entry('RETURN')],
  ])
    await station.post(`${path}/${what}`, body);
  const terms = [{ name: 'a' }, { name: 'B', min: 0 }, { name: 'c' }, { name: 'd', max: 1 }];
  await quality.put('/quantities/42', { ...PRESSURE, quantity: 'depth', terms });
  expect((await concede(path)).concession.answers).toHaveLength(11);
  expect([await blockers(path), await blockers(top)]).toEqual([[], []]);
  expect(
    await auditor.all(`/devices?calibration_due_before=2025-01-01&did_prefix=${didOf(path)}`, 'devices'),
  ).toEqual([]);

  await type(3);
  await quality.put('/quantities/42', {
    ...PRESSURE,
    quantity: 'depth',
    terms: terms.with(2, { name: 'c', max: 5 }),
  });
  await station.post(`${path}/calibration`, strain(2, { valid_until: '2024-10-06', ...at(3) }));
  expect(await blockers(path)).toEqual(['test_outdated', 'calibration_expired', 'calibration_failed']);
});

test('one for a missing component covers no later removal', async () => {
  await quality.put('/device_types/holder', {
    required_tests: [],
    required_components: [{ device_type: 'gauge', count: 1 }],
  });
  const [path, part] = [await newDevice(station, { device_type: 'holder' }), await readyDevice(station)];
  await concede(path);
  expect(await blockers(path)).toEqual([]);
  for (const action of ['install', 'remove']) await place(path, part, action);
  expect(await blockers(path)).toEqual(['component_missing']);
});

test('one for a step covers no other step that a corrected type finds outside its limits', async () => {
  const limits = [{ name: 'supply_voltage', min: 3.25, max: 3.35 }];
  await quality.put('/device_types/stepped', { required_tests: [{ test_id: 5, limits }] });
  const atSteps = (steps) =>
    supply(0, {
      measurements: Object.entries(steps).map(([step, value]) => ({ name: 'supply_voltage', step, value })),
    });
  const path = await readyDevice(station);
  await station.post(`${path}/test`, atSteps({ hot: 3.39, cold: 3.41 }));
  await concede(path);
  expect(await blockers(path)).toEqual([]);
  await quality.patch(path, { device_type: 'stepped', reason: 'Wrong type.' });
  await station.post(`${path}/test`, atSteps({ cold: 3.3 }));
  expect((await auditor.get(`${path}/readiness`)).blockers).toMatchObject([
    { code: 'failure_unresolved', failed_at: [{ name: 'supply_voltage', step: 'hot' }] },
  ]);
});

test('one for work that was never done covers no later swap', async () => {
  const [path, part] = [await newDevice(station), await readyDevice(station)];
  await place(path, part);
  await concede(path);
  await place(path, part, 'remove');
  expect((await auditor.get(`${path}/readiness`)).blockers).toMatchObject([
    { code: 'retest_required', test_id: 5 },
    { code: 'retest_required', df: 17 },
  ]);
});

test("every assembly above shows a component's concession, until it is voided", async () => {
  const [top, middle, part] = [
    await readyDevice(station),
    await readyDevice(station),
    await readyDevice(station),
  ];
  await place(top, middle);
  await place(middle, part);
  await station.post(`${part}/test`, supply(3));
  const shown = async () =>
    [
      await auditor.get(`${top}/readiness`),
      await auditor.get(`${top}/readiness?as_of=${new Date().toISOString()}`),
      ...(await auditor.get(`${top}/components`)).components,
      (await auditor.get(`/devices?did_prefix=${didOf(top)}`)).devices[0],
    ].map(({ ready, has_concession }) => [ready, has_concession]);
  const { seq } = (await concede(part)).receipt;
  expect(await shown()).toEqual(Array(5).fill([true, true]));
  await quality.post(`${part}/corrections`, { seq, reason: 'Withdrawn.' });
  expect(await shown()).toEqual(Array(5).fill([false, false]));
});
