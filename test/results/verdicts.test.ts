import { expect, test } from '@jest/globals';
import { SUPPLY, newDevice, strain } from '../support/catalog.ts';
import { startService } from '../support/service.ts';

const { station, quality, auditor } = await startService();
const VOLTS = { unit: 'V', min: 3.2, max: 3.4 };
const LONG = '8121069293711397429';
let lastId = 100;

/** JSON in which "#123" is the bare number 123, however long. */
const json = (body) => JSON.stringify(body).replace(/"#(\d+)"/g, '$1');

async function publish(rule, test_id = ++lastId) {
  await quality.put(
    `/tests/${test_id}`,
    json({ ...SUPPLY, name: `T${test_id}`, measurements: [{ name: 'x', ...rule }] }),
  );
  return test_id;
}
async function send(test_id, readings, more = {}) {
  const measurements = readings.map((reading) => ({ name: 'x', ...reading }));
  return station.send(
    'POST',
    `${await newDevice(station)}/test`,
    json({ test_id, operator: 'op', measurements, ...more }),
  );
}
const run = async (rule, readings, more = {}) => (await send(await publish(rule), readings, more)).body;

test.each([
  [
    { unit: 'µA', max: 10 },
    { value: 8, unit: 'uA' },
    { value: 8, unit: 'µA', sent: { value: 8, unit: 'uA' } },
  ],
  [{ unit: 'Ω', min: 4700, max: 4700 }, { value: 4.7, unit: 'kOhm' }, { value: 4700 }],
  [{ unit: '°C', max: 30 }, { value: 21, unit: 'degC' }, { value: 21 }],
  [{ unit: 'mV/V', max: 2 }, { value: 1999, unit: 'uV/V' }, { value: 1.999 }],
  [VOLTS, { value: 3310, unit: 'mV' }, { value: 3.31, unit: 'V', sent: { value: 3310, unit: 'mV' } }],
  [{ unit: 'mV', max: 1005 }, { value: 1.005, unit: 'V' }, { value: 1005 }],
  [
    { unit: 'V' },
    { value: 3310, unit: 'mV', reported: { min: 3200 } },
    { reported: { min: 3.2 }, sent: { min: 3200 } },
  ],
  [VOLTS, { value: '3.31 V' }, { value: 3.31, sent: { value: '3.31 V' } }],
  [VOLTS, { value: '3310mV' }, { value: 3.31 }],
  [{ min: 31, max: 31 }, { value: '0x1F' }, { value: 31, sent: { value: '0x1F' } }],
  [{}, { value: '1234e567' }, { value: '1234e567' }],
  [{}, { value: '1.10' }, { value: '1.10' }],
  [{}, { value: '1.1' }, { value: 1.1 }],
  [{ type: 'number' }, { value: '1.10' }, { value: 1.1 }],
  [{ unit: 'V' }, { value: '1.10' }, { value: 1.1 }],
  [{ type: 'text' }, { value: 'nan' }, { value: 'nan' }],
  [{ equals: `#${LONG}` }, { value: `#${LONG}` }, { value: LONG, equals: LONG }],
  [{ min: `#${LONG}`, max: LONG }, { value: `0x${BigInt(LONG).toString(16)}` }, { value: LONG, min: LONG }],
  [VOLTS, { value: [3.3, '3.31'] }, { value: [3.3, 3.31] }],
  [
    VOLTS,
    {
      value: [
        [50, 3300],
        [60, 3310],
      ],
      unit: 'mV',
    },
    {
      value: [
        [50, 3.3],
        [60, 3.31],
      ],
    },
  ],
  [VOLTS, { value: 3.3, reported: { max: 3.25 } }, { value: 3.3 }],
])('%j passes %j', async (rule, reading, stored) => {
  const { test: result } = await run(rule, [reading]);
  expect(result).toMatchObject({ result: 'PASS', measurements: [stored] });
  expect(result.measurements[0].reason).toBeUndefined();
});

test.each([
  [VOLTS, { value: 3050, unit: 'mV' }, '3.05 V is below the minimum of 3.2 V.'],
  [VOLTS, { value: '3.31 A' }, '"3.31 A" is not a number in V.'],
  [VOLTS, { value: '3.31 V', unit: 'mV' }, 'not a number'],
  [{ min: 3 }, { value: '3.31 mV' }, 'not a number'],
  [{ type: 'number' }, { value: 'OL' }, 'not a number'],
  [{ equals: `#${LONG}` }, { value: '#8121069293711397430' }, `is not the expected ${LONG}`],
  [{ max: `#${LONG}` }, { value: '#8121069293711397430' }, 'above the maximum'],
  [VOLTS, { value: [3.3, 3.5] }, 'Value 2 of 2: 3.5 V is above'],
  [
    VOLTS,
    {
      value: [
        [1, 3.3],
        [2, null],
      ],
    },
    'Row 2 of 2: There is no value',
  ],
  [VOLTS, { value: [] }, 'empty'],
  [{}, { value: 5, reported: { min: 1, max: 4 } }, "above the station's own maximum of 4"],
  [{}, { value: 5, reported: { outcome: 'FAIL' } }, 'reported this step as FAIL'],
  [{ min: 1 }, { value: 9.9e37 }, 'overload'],
  [{ min: 1, unit: 'MΩ' }, { value: '+9.91000000E+37', unit: 'Ohm' }, 'overload'],
  [{ max: 1 }, { value: -9.9e37 }, 'overload'],
  [VOLTS, { reported: { outcome: 'SKIP' } }, 'skipped'],
  [{ ...VOLTS, optional: true }, { value: null }, 'no value'],
  [VOLTS, { name: 'other', value: 1 }, 'not sent'],
])('%j fails %j, and says why', async (rule, reading, reason) => {
  const { test: result } = await run(rule, [reading], { result: 'PASS' });
  expect(result.result).toBe('FAIL');
  expect(result.measurements.at(-1).reason).toContain(reason);
});

test.each([
  ['V', 'MV'],
  ['MΩ', 'mOhm'],
  ['Ω', 'MOHM'],
  ['Hz', 'mhz'],
  ['ms', 'mS'],
  ['°C', 'degF'],
])('%s is not guessed from %s', async (unit, sent) => {
  expect((await run({ unit, min: 0 }, [{ value: 1, unit: sent }])).code).toBe('unit_mismatch');
});

test.each([
  [[], { result: 'FAIL' }],
  [[{ name: 'other', value: false, reported: { outcome: 'FAIL' } }], {}],
  [[{ value: 1, step: 'B' }], { result: 'PASS' }],
])('a wrong unit does not hide a failure (%#)', async (others, more) => {
  const { test: result } = await run(VOLTS, [{ value: 3.3, unit: 'A' }, ...others], more);
  expect(result).toMatchObject({ result: 'FAIL', flaws: [{ code: 'unit_mismatch' }] });
  expect(result.measurements[0]).toMatchObject({
    value: null,
    sent: { value: 3.3, unit: 'A' },
    result: 'FAIL',
  });
});

test.each([
  [undefined, ['A', 'B', 'C'], 'FAIL'],
  [undefined, ['A', 'B', 'A'], 'PASS'],
  [undefined, [], 'PASS'],
  ['all', [], 'FAIL'],
  ['last', ['A', 'B', 'C'], 'PASS'],
])('with repeats %s, 3.05, 3.3, 3.3 in the steps %j is a %s', async (repeats, steps, verdict) => {
  const readings = [3.05, 3.3, 3.3].map((value, place) => ({ value, step: steps[place] }));
  expect((await run({ ...VOLTS, repeats }, readings)).test.result).toBe(verdict);
});

test('an optional measurement may be absent or skipped, but not bad', async () => {
  const id = await publish({ ...VOLTS, optional: true });
  const skipped = { value: null, reported: { outcome: 'SKIP' } };
  const verdict = async (...readings) => (await send(id, readings, { result: 'PASS' })).body.test.result;
  expect([await verdict(), await verdict(skipped), await verdict({ value: 1 }, skipped)]).toEqual([
    'PASS',
    'PASS',
    'FAIL',
  ]);
  expect((await send(id, [])).body.code).toBe('result_required');
});

test.each([
  [{ unit: 'mV', min: 3200, max: 3300 }, undefined],
  [{ unit: 'mV', min: 3310 }, true],
  [{ unit: 'A', min: 0 }, true],
  [{ name: 'renamed', min: 5 }, true],
  [{ name: 'renamed', min: 5, optional: true }, undefined],
])('a pass of a replaced version, against %j in force, is outdated: %s', async (rule, outdated) => {
  const id = await publish(rule, await publish(VOLTS));
  const { test: result } = (await send(id, [{ value: 3.3 }], { version: 1 })).body;
  expect([result.result, result.outdated]).toEqual(['PASS', outdated]);
});

test('every millivolt value is on the limit that spells it in volts', async () => {
  const values = Array.from({ length: 2000 }, (_, place) => place + 0.1);
  const { test: result } = await run({ unit: 'V' }, [{ value: values, unit: 'mV' }]);
  expect(result.measurements[0].value).toEqual(values.map((value) => Number((value / 1000).toFixed(4))));
});

test('attributes keep long integers, and a calibration may spell its unit otherwise', async () => {
  const attributes = { eui: `#${LONG}`, text: `a "${LONG}" b`, safe: 2 ** 53 - 1, real: 0.1234567890123456 };
  await station.post('/device', json({ did: 'EUI', device_type: 'gauge', prepared_by: 'op', attributes }));
  expect((await auditor.get('/device/EUI')).attributes).toEqual({ ...attributes, eui: LONG });
  const calibrate = (unit) => station.outcome('POST', '/device/EUI/calibration', strain(1, { unit }));
  expect([await calibrate('uε'), await calibrate('mε')]).toEqual(['201', '422 unit_mismatch']);
});

test('statistics count numeric text as its number, and leave out overloads', async () => {
  const id = await publish({});
  for (const value of ['1.10', ' 1.30', 1.2, 'abc', '1234e567', 'NaN', 9.9e37, [1]])
    await send(id, [{ value }]);
  const figures = await auditor.get(`/stats/measurement?test_id=${id}&name=x`);
  expect(figures).toMatchObject({ n: 3, excluded: 5, mean: expect.closeTo(1.2) });
});
