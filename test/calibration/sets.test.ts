import { expect, test } from '@jest/globals';
import Big from 'big.js';
import fc from 'fast-check';
import { keptNumber, quoteLongNumbers } from '../../shared/records/calibration/digits.ts';
import { at, newDevice, strain } from '../support/catalog.ts';
import { PRESSURE, SENSOR_CATALOG, newSensor, pressure } from '../support/sensors.ts';
import { startService } from '../support/service.ts';

const { station, quality, auditor } = await startService({ catalog: SENSOR_CATALOG });
const load = (values) => ({ df: 41, operator: 'op-17', values });
const GAINS = [
  [1, 2, 3],
  [4, 5, -5],
];

test('every answer that shows a coefficient shows the set', async () => {
  const path = await newSensor(station, { sid: '0A-01' });
  const values = { gains: GAINS, bias: [0.5, 0, -1e-300] };
  const { calibration } = await station.post(`${path}/calibration`, { ...load(values), ...at(2) });
  const shown = [
    calibration,
    (await auditor.get(path)).coefficients[0],
    (await auditor.get(`${path}?as_of=2024-10-03`)).coefficients[0],
    (await auditor.get(`${path}/calibration?on=2024-10-22`)).coefficients[0],
    (await auditor.get('/coefficients?sid=0A-01')).coefficients[0],
    (await auditor.get(`${path}/events`)).events[1].data,
  ];
  for (const each of shown) {
    expect(each).toMatchObject({ df: 41, values, result: 'PASS' });
    expect(each).not.toHaveProperty('coefficient');
  }
});

test('a plain quantity records what it always did', async () => {
  const path = await newDevice(station);
  await station.post(`${path}/calibration`, strain(0));
  expect((await auditor.get(`${path}/events`)).events[1].data).toEqual({
    df: 17,
    quantity: 'strain',
    coefficient: 0,
    offset: 0,
    unit: 'µε',
    equipment: [],
  });
});

test.each([
  [load({ gains: GAINS }), '422 set_incomplete', 'values.bias is missing'],
  [load({ gains: GAINS, bias: [1, 2] }), '422 set_incomplete', 'values.bias must be a list of 3 numbers'],
  [load({ gains: [GAINS[0], [1, 2]], bias: [1, 2, 3] }), '422 set_incomplete', 'must be 2 rows of 3 numbers'],
  [load({ gains: GAINS.flat(), bias: [1, 2, 3] }), '422 set_incomplete', 'must be 2 rows of 3 numbers'],
  [load({ gain: GAINS, bias: [1, 2, 3] }), '422 set_incomplete', 'Did you mean \\"gains\\"?'],
  [pressure({ a: [1] }), '422 set_incomplete', 'values.a must be one number'],
  [pressure({ A: 2 }), '422 set_incomplete', 'repeats the term a'],
  [pressure({ constructor: 2 }), '422 set_incomplete', 'is not one of its terms'],
  [pressure({ a: null }), '400 invalid_request', 'must be a finite number'],
  [pressure({ a: '' }), '400 invalid_request', 'must be a finite number'],
  [pressure({ a: '1,5' }), '400 invalid_request', 'must be a finite number'],
  [pressure({ a: '1e-999999999' }), '400 invalid_request', 'must be a finite number'],
  [load({ gains: GAINS, bias: [1, true, 3] }), '400 invalid_request', 'values.bias[1]'],
  [pressure({}, { coefficient: 1 }), '400 invalid_request', 'cannot be sent with values'],
  [{ df: 17, operator: 'op-17', coefficient: 1 }, '400 invalid_request', 'is required'],
  [strain(1, { df: 40 }), '422 set_incomplete', 'Send values, with a, b, c'],
  [pressure({}, { df: 17 }), '422 not_a_set', 'has no terms'],
  [pressure({}, { unit: 'Pa' }), '422 unit_mismatch', 'kPa'],
  [
    pressure({}, { points: [{ reference: 1, as_left: 1, tolerance: -1 }] }),
    '400 invalid_request',
    'negative',
  ],
])('%j is refused whole', async (body, outcome, words) => {
  const path = await newSensor(station);
  const answer = await station.send('POST', `${path}/calibration`, body);
  expect(`${answer.status} ${answer.body.code}`).toBe(outcome);
  expect(JSON.stringify(answer.body)).toContain(words);
  expect((await auditor.get(path)).head.seq).toBe(1);
});

test("a name's case matters only where it tells two terms apart", async () => {
  const terms = [{ name: 'T0' }, { name: 't0' }, { name: 'cal.Slope' }, { name: '7' }];
  await quality.put('/quantities/42', { quantity: 'conductivity', unit: 'S/m', terms });
  const body = { df: 42, operator: 'op-17', values: { t0: 1, T0: 2, 'CAL.SLOPE': 3, 7: 4 } };
  const path = await newSensor(station);
  for (let n = 0; n < 2; n++) await station.post(`${path}/calibration`, body);
  expect((await auditor.get(path)).coefficients[0].values).toEqual({ T0: 2, t0: 1, 'cal.Slope': 3, 7: 4 });
});

test('no digit is lost, in a JSON number or in text', async () => {
  const path = await newSensor(station);
  const values =
    '{"a": 1.2345678901234567890123e-7, "b": "-0.15000000000000000000001", "c": 0.10000000000000001}';
  await station.post(`${path}/calibration`, `{"df": 40, "operator": "op-17", "values": ${values}}`);
  expect((await auditor.get(path)).coefficients[0].values).toEqual({
    a: '1.2345678901234567890123e-7',
    b: '-0.15000000000000000000001',
    c: 0.1,
  });
});

test('any double stays that number, and any longer decimal keeps its value', () => {
  const double = fc.double({ noNaN: true, noDefaultInfinity: true });
  const long = fc.stringMatching(/^-?[1-9]\.\d{17,40}[1-9]e-?\d{1,2}$/);
  const property = fc.property(double, long, fc.string(), (number, digits, text) => {
    expect(keptNumber(String(number))).toBe(number + 0);
    const json = `[${JSON.stringify(text + digits)},${number},${digits}]`;
    const [sameText, sameNumber, kept] = JSON.parse(quoteLongNumbers(json));
    expect([sameText, sameNumber]).toEqual([text + digits, number + 0]);
    expect(Big(keptNumber(kept)).eq(digits)).toBe(true);
  });
  fc.assert(property, { seed: 15, numRuns: 1000 });
});

test('a late set is read by the terms of its time, and an old one may use those of today', async () => {
  const quantity = { quantity: 'tilt', unit: '°', terms: [{ name: 'g' }] };
  await quality.put('/quantities/43', quantity);
  await quality.put('/quantities/43', { ...quantity, terms: [{ name: 'g' }, { name: 'k' }] });
  const path = await newSensor(station);
  const send = (values, more) =>
    station.send('POST', `${path}/calibration`, { df: 43, operator: 'op-17', values, ...more });
  expect((await send({ g: 1 }, at(2))).body.calibration.quantity_version).toBe(1);
  expect((await send({ g: 1, k: 2 }, at(3))).body.calibration.quantity_version).toBe(2);
  expect((await send({ g: 1 })).body.code).toBe('set_incomplete');
});

test.each([
  [{ terms: [{ name: 'a' }, { name: 'a' }] }, 'repeats an earlier item'],
  [{ terms: [{ name: '$a' }] }, 'reserved'],
  [{ terms: [{ name: 'a', shape: [2, 2, 2] }] }, 'shape'],
  [{ terms: [{ name: 'a', shape: [200, 200] }] }, 'at most 20000 numbers'],
  [{ terms: [{ name: 'a', min: 2, max: 1 }] }, 'is above max'],
  [{ limits: { offset: { max: 1 } } }, 'A set has no coefficient'],
  [{ valid_days: 0 }, 'valid_days'],
])('a quantity with %j is refused', async (change, words) => {
  const { status, body } = await quality.send('PUT', '/quantities/40', { ...PRESSURE, ...change });
  expect([status, JSON.stringify(body)]).toEqual([400, expect.stringContaining(words)]);
});

test('the same set published again is no new version', async () => {
  expect(await quality.put('/quantities/40', PRESSURE)).toMatchObject({ ...PRESSURE, version: 1 });
});
