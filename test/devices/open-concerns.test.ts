// Ways in which a bad device must not read ready, and the cure of each.
import { beforeAll, describe, expect, test } from '@jest/globals';
import {
  SUPPLY,
  at,
  didOf,
  entry,
  newDevice,
  readyDevice,
  strain,
  supply,
  visual,
} from '../support/catalog.ts';
import { fromNow, lineOf } from '../support/line.ts';
import { SENSOR_CATALOG, newSensor, point, pressure, PRESSURE } from '../support/sensors.ts';
import { startService } from '../support/service.ts';

const service = await startService({ catalog: SENSOR_CATALOG });
const { station, quality, auditor } = service;
const { other, blockers, follow, place } = await lineOf(service);
const standing = async (path: string) => (await auditor.get(`${path}/readiness`)).blockers;
const reading = (name: string, value: unknown, more = {}) => ({ name, value, ...more });
const run = (test_id: number, measurements, more = {}) => ({
  test_id,
  operator: 'op-17',
  measurements,
  ...more,
});
const VOLTS = reading('supply_voltage', 3.3);
const LEAK = { name: 'leak', unit: 'µA', max: 12 };

await quality.put('/device_types/twice', {
  required_tests: [{ test_id: 1 }, { test_id: 5 }],
  required_calibrations: [17],
});

async function readyTwice() {
  const path = await readyDevice(station, { device_type: 'twice' });
  await station.post(`${path}/test`, visual('PASS', at(2)));
  return path;
}

describe('a test', () => {
  test.each(['FAIL', 'ERROR'])('that the type does not require blocks after a %s', async (result) => {
    await follow(await readyDevice(station), [
      [station, 'test', visual(result), ['test_failed']],
      [quality, 'history', entry('UNHOLD'), ['test_failed']],
      [station, 'test', visual('PASS'), []],
    ]);
  });

  test('that is informational blocks only where it is required', async () => {
    await quality.put('/tests/20', SUPPLY);
    await quality.put('/device_types/informed', { required_tests: [{ test_id: 20 }] });
    const paths = [await readyDevice(station), await newDevice(station, { device_type: 'informed' })];
    for (const path of paths)
      await follow(path, [[station, 'test', supply(3, { test_id: 20 }), ['test_failed']]]);
    await quality.put('/tests/20', { ...SUPPLY, informational: true });
    expect([await blockers(paths[0]), await blockers(paths[1])]).toEqual([[], ['test_failed']]);
  });

  test('is answered only by a pass that measures what failed, while the definition names it', async () => {
    const withLeak = { ...SUPPLY, measurements: [...SUPPLY.measurements, { ...LEAK, optional: true }] };
    await quality.put('/tests/21', withLeak);
    const skipped = reading('leak', null, { reported: { outcome: 'SKIP' } });
    const [path, late] = [await readyDevice(station), await readyDevice(station)];
    await follow(path, [
      [station, 'test', run(21, [VOLTS, reading('leak', 40)]), ['test_failed']],
      [station, 'test', run(21, [reading('supply_voltage', 3)]), ['test_failed']],
      [station, 'test', run(21, [VOLTS]), ['failure_unresolved']],
      [station, 'test', run(21, [VOLTS, skipped]), ['failure_unresolved']],
      [station, 'test', run(21, [VOLTS, { ...skipped, value: 0 }]), ['failure_unresolved']],
      [station, 'test', run(21, [VOLTS, reading('LEAK', 4)]), []],
    ]);
    await follow(late, [
      [station, 'test', run(21, [VOLTS], at(5)), []],
      [station, 'test', run(21, [reading('supply_voltage', 3)], at(3)), []],
      [station, 'test', run(21, [VOLTS, reading('leak', 40)], at(4)), ['failure_unresolved']],
    ]);
    expect(await standing(late)).toMatchObject([{ test_id: 21, failed: ['leak'] }]);
    await quality.put('/tests/21', SUPPLY);
    expect(await blockers(late)).toEqual([]);
  });

  const atSteps = (...steps) =>
    run(
      5,
      steps.map(([step, volts]) => reading('supply_voltage', volts, { step })),
    );

  test('that failed in one of several steps is answered only in that step', async () => {
    const path = await readyDevice(station);
    await follow(path, [
      [station, 'test', atSteps(['cold', 3.3], ['hot', 5]), ['test_failed']],
      [station, 'test', atSteps(['cold', 3.3]), ['failure_unresolved']],
      [station, 'test', supply(3.3), ['failure_unresolved']],
    ]);
    expect(await standing(path)).toMatchObject([
      { failed: ['supply_voltage'], detail: expect.stringContaining('supply_voltage at the step "hot"') },
    ]);
    await follow(path, [
      [station, 'test', atSteps(['Hot ', 3.3]), []],
      [station, 'test', atSteps(['power', 5]), ['test_failed']],
      [station, 'test', supply(3.3), []],
    ]);
  });

  test.each([
    ['two failed runs', [[['hot', 5]], [['cold', 5]]], [[null, 3.3]]],
    ['a failure and a pass', [[['hot', 5]], [['cold', 3.3]]], [[null, 3.3]]],
    [
      'one run',
      [
        [
          [null, 5],
          ['cold', 3.3],
        ],
      ],
      [['cold', 3.3]],
    ],
  ])('whose steps show in %s is answered only in the step that failed', async (_, runs, otherStep) => {
    const path = await readyDevice(station);
    for (const steps of runs) await station.post(`${path}/test`, atSteps(...steps));
    await follow(path, [
      [station, 'test', atSteps(...otherStep), ['failure_unresolved']],
      [station, 'test', atSteps(...runs.flat().map(([step]) => [step, 3.3])), []],
    ]);
  });

  const step = (outcome: string) => reading('self_test', null, { reported: { outcome } });
  test.each([
    [[VOLTS, step('FAIL')], {}, 'FAIL'],
    [[VOLTS, step('ERROR')], {}, 'FAIL'],
    [[VOLTS, step('FAIL'), step('SKIP')], {}, 'FAIL'],
    [[VOLTS, step('FAIL'), step('PASS')], {}, 'PASS'],
    [[VOLTS, step('FAIL')], { result: 'PASS' }, 'PASS'],
  ])('with the undefined steps %j and %j is a %s', async (measurements, more, verdict) => {
    const { test: result } = await station.post(
      `${await newDevice(station)}/test`,
      run(5, measurements, more),
    );
    expect(result.result).toBe(verdict);
  });

  test('that names a replaced version is outdated if it lacks what is now required', async () => {
    await quality.put('/tests/22', SUPPLY);
    await quality.put('/tests/22', { ...SUPPLY, measurements: [...SUPPLY.measurements, LEAK] });
    await follow(await readyDevice(station), [
      [station, 'test', run(22, [VOLTS], { version: 1 }), ['test_outdated']],
      [station, 'test', run(22, [VOLTS, reading('leak', 4)], { version: 1 }), []],
    ]);
  });
});

test('a pass by replaced limits does not measure again what failed', async () => {
  for (const max of [100, 50])
    await quality.put('/tests/23', {
      ...SUPPLY,
      measurements: [...SUPPLY.measurements, { ...LEAK, max, optional: true }],
    });
  await follow(await readyDevice(station), [
    [station, 'test', run(23, [VOLTS, reading('leak', 90)]), ['test_failed']],
    [
      station,
      'test',
      run(23, [VOLTS, reading('leak', 90)], { version: 1 }),
      ['failure_unresolved', 'test_outdated'],
    ],
    [station, 'test', run(23, [VOLTS]), ['failure_unresolved', 'test_outdated']],
    [station, 'test', run(23, [VOLTS, reading('leak', 40)]), []],
  ]);
});

describe('a value that only the wrong limits let pass', () => {
  const leaking = run(25, [VOLTS, reading('leak', 10)]);
  const outdated = ['test_outdated'];
  const retype = (path: string, device_type: string) =>
    quality.patch(path, { device_type, reason: 'Wrong type.' });
  beforeAll(async () => {
    await quality.put('/tests/25', SUPPLY);
    const optional = [LEAK, { name: 'ripple', max: 50 }].map((each) => ({ ...each, optional: true }));
    await quality.put('/tests/25', { ...SUPPLY, measurements: [...SUPPLY.measurements, ...optional] });
    await quality.put('/device_types/loose', { required_tests: [{ test_id: 25 }] });
    await quality.put('/device_types/tight', {
      required_tests: [{ test_id: 25, limits: [{ name: 'leak', max: 5 }] }],
    });
  });

  test('is measured again, though what was good beside it need not be', async () => {
    const path = await newDevice(station, { device_type: 'loose' });
    const byOldVersion = run(25, [VOLTS, reading('ripple', 1), reading('leak', 99)], { version: 1 });
    await follow(path, [
      [station, 'test', byOldVersion, outdated],
      [station, 'test', byOldVersion, outdated],
      [station, 'test', run(25, [VOLTS], { version: 1 }), outdated],
      [station, 'test', run(25, [VOLTS]), outdated],
    ]);
    expect(await standing(path)).toMatchObject([{ test_id: 25, seq: 3, failed: ['leak'] }]);
    const { events } = await auditor.get(`${path}/events`);
    expect(events.slice(1).map(({ data }) => data.outside_limits)).toEqual([[2], [2], undefined, undefined]);
    await follow(path, [[station, 'test', leaking, []]]);
  });

  test('counts in a run that failed for another, and in one that arrives late', async () => {
    const byOldVersion = (volts, more) =>
      run(25, [reading('supply_voltage', volts), reading('leak', 99)], { version: 1, ...more });
    const sent = fromNow(0);
    await follow(await newDevice(station, { device_type: 'loose' }), [
      [station, 'test', byOldVersion(3), ['test_failed']],
      [station, 'test', run(25, [VOLTS]), ['failure_unresolved']],
    ]);
    await follow(await newDevice(station, { device_type: 'loose' }), [
      [station, 'test', run(25, [VOLTS]), []],
      [station, 'test', byOldVersion(3.3, sent), outdated],
    ]);
  });

  test.each([
    ['a failed step', reading('leak', 1, { reported: { outcome: 'FAIL' } }), outdated],
    ["JSON's NaN", reading('leak', null), outdated],
    ['a skipped step', reading('leak', null, { reported: { outcome: 'SKIP' } }), []],
  ])('is judged as the version in force would judge %s', async (_, leak, expected) => {
    await follow(await newDevice(station, { device_type: 'loose' }), [
      [station, 'test', run(25, [VOLTS, leak], { version: 1, result: 'PASS' }), expected],
      [station, 'test', run(25, [VOLTS]), expected],
    ]);
  });

  test('in one step, with a failure in another, is answered by no value without a step', async () => {
    const leak = (value, step?) => [VOLTS, reading('leak', value, { step })];
    await follow(await newDevice(station, { device_type: 'loose' }), [
      [station, 'test', run(25, leak(99, 'hot'), { version: 1 }), outdated],
      [station, 'test', run(25, leak(99, 'cold')), [...outdated, 'test_failed']],
      [station, 'test', run(25, leak(1)), [...outdated, 'failure_unresolved']],
    ]);
  });

  test("is found by the right type's limits of its day, and that version is the one it passed under", async () => {
    const publish = (name, more) =>
      quality.put(`/device_types/${name}`, { required_tests: [{ test_id: 25, ...more }] });
    await publish('loosened', { limits: [{ name: 'leak', max: 5 }] });
    await publish('recalled', {});
    for (const [name, later] of [
      ['loosened', {}],
      ['recalled', { min_type_version: 2 }],
    ]) {
      const path = await newDevice(station, { device_type: 'loose' });
      await station.post(`${path}/test`, leaking);
      await publish(name, later);
      await retype(path, name);
      expect([name, await blockers(path)]).toEqual([name, outdated]);
      await follow(path, [[station, 'test', leaking, []]]);
    }
  });

  test('is found by a corrected type in any earlier run, and forgotten if that is corrected back', async () => {
    const path = await newDevice(station, { device_type: 'loose' });
    await station.post(`${path}/test`, leaking);
    await station.post(`${path}/test`, run(25, [VOLTS]));
    await retype(path, 'tight');
    expect(await blockers(path)).toEqual(outdated);
    await retype(path, 'loose');
    expect(await blockers(path)).toEqual([]);
    await retype(path, 'tight');
    const { seq } = (await station.post(`${path}/test`, run(25, [VOLTS, reading('leak', 4)]))).receipt;
    expect(await blockers(path)).toEqual([]);
    await follow(path, [[quality, 'corrections', { seq, reason: 'Another device.' }, outdated]]);
  });
});

describe('a hold', () => {
  test('is lifted alone by an UNHOLD that names it', async () => {
    const path = await readyDevice(station);
    await station.post(`${path}/history`, entry('HOLD', { notes: 'bad reel' }));
    const [reel] = await standing(path);
    await quality.post(`${path}/history`, entry('HOLD', { notes: 'label' }));
    const [again, label] = await standing(path);
    expect([again, label]).toMatchObject([
      { id: reel.id, code: 'on_hold', notes: 'bad reel', author: 'op-17' },
      { code: 'on_hold', notes: 'label', author: 'qa-1' },
    ]);
    await quality.post(`${path}/history`, entry('UNHOLD', { answers: [label.id] }));
    expect([await standing(path), (await auditor.get(path)).on_hold]).toEqual([[reel], true]);
    await follow(path, [
      [station, 'history', entry('HOLD'), ['on_hold', 'on_hold']],
      [quality, 'history', entry('UNHOLD'), []],
    ]);
    expect((await auditor.get(path)).on_hold).toBe(false);
  });

  test('is lifted by an imported UNHOLD only if it came first', async () => {
    const imported = { source: 'The old MES' };
    await follow(await readyDevice(station), [
      [quality, 'history', entry('HOLD', { imported, ...at(3) }), ['on_hold']],
      [quality, 'history', entry('HOLD'), ['on_hold', 'on_hold']],
      [quality, 'history', entry('UNHOLD', { imported, ...at(4) }), ['on_hold']],
      [quality, 'history', entry('UNHOLD', at(4)), []],
    ]);
  });

  test('stays if the UNHOLD names nothing, what does not stand, or what it cannot close', async () => {
    const path = await readyDevice(station);
    await station.post(`${path}/test`, supply(3));
    await station.post(`${path}/history`, entry('HOLD'));
    const [failure, hold] = (await standing(path)).map(({ id }) => id);
    const lift = (answers) => quality.outcome('POST', `${path}/history`, entry('UNHOLD', { answers }));
    expect([
      await lift([]),
      await lift([hold, 'hold:99']),
      await lift([hold, failure]),
      await lift([4]),
    ]).toEqual(['400 invalid_request', '409 unknown_blocker', '422 not_answerable', '400 invalid_request']);
    expect(await blockers(path)).toEqual(['test_failed', 'on_hold']);
  });
});

describe('a FAIL entry', () => {
  const open = ['failure_unresolved'];
  test('about no test waits for every required one', async () => {
    await follow(await readyTwice(), [
      [station, 'history', entry('FAIL'), open],
      [station, 'test', supply(3.3), open],
      [station, 'history', entry('REWORK', { retest: [] }), open],
      [station, 'test', visual('PASS'), []],
    ]);
  });

  test('about no test stays so when a void brings a failure back', async () => {
    const path = await readyTwice();
    await station.post(`${path}/test`, supply(3));
    const { seq } = (await station.post(`${path}/test`, supply(3.3))).receipt;
    await follow(path, [
      [station, 'history', entry('FAIL'), open],
      [quality, 'corrections', { seq, reason: 'Another device.' }, ['test_failed', ...open]],
      [station, 'test', supply(3.3), open],
    ]);
  });

  test('is not about a failed test that has become informational', async () => {
    const path = await readyDevice(station);
    await quality.put('/tests/24', SUPPLY);
    await station.post(`${path}/test`, supply(3, { test_id: 24 }));
    await quality.put('/tests/24', { ...SUPPLY, informational: true });
    await follow(path, [
      [station, 'history', entry('FAIL'), open],
      [station, 'test', supply(3.3, { test_id: 24 }), open],
      [station, 'test', supply(3.3), []],
    ]);
  });

  test('waits for its own test, which by default is the one that failed', async () => {
    await follow(await readyTwice(), [
      [station, 'history', entry('FAIL', { test_id: 1 }), open],
      [station, 'test', supply(3.3), open],
      [station, 'test', visual('PASS'), []],
      [station, 'test', supply(3), ['test_failed']],
      [station, 'history', entry('FAIL'), ['test_failed', ...open]],
      [station, 'test', supply(3.3), []],
    ]);
  });

  test.each([
    ['a station', station, [], undefined],
    ['quality', quality, open, [{ code: 'forbidden' }]],
  ])("that %s raised, named by a station's REWORK", async (_, raiser, left, flaws) => {
    const path = await readyDevice(station);
    await raiser.post(`${path}/history`, entry('FAIL'));
    const answers = [(await standing(path))[0].id];
    const { history } = await station.post(`${path}/history`, entry('REWORK', { retest: [], answers }));
    expect([await blockers(path), history.flaws]).toMatchObject([left, flaws]);
    await follow(path, [
      [station, 'test', supply(3.3), left],
      [quality, 'history', entry('UNHOLD'), []],
    ]);
  });
});

describe('a REWORK', () => {
  test.each([
    [{}, [], [1, 5], [17]],
    [{}, [['test', supply(3)]], [5], []],
    [{}, [['calibration', strain(1, { points: [point(100, 140)] })]], [], [17]],
    [
      {},
      [
        ['test', supply(3, at(5))],
        ['history', entry('FAIL', at(4))],
      ],
      [1, 5],
      [17],
    ],
    [at(3), [['test', supply(3, at(5))]], [1, 5], [17]],
    [{ retest: [] }, [], [], []],
    [{ recalibrate: [17] }, [], [], [17]],
    [{ retest: [5, 99] }, [], [5], []],
    [{ retest: [99], recalibrate: [] }, [], [1, 5], [17]],
    [{ Retest: [5], recalibrate: [] }, [], [1, 5], [17]],
    [{ retest: ['five'] }, [], [1, 5], [17]],
    [{ retest: [1, '5'] }, [], [1, 5], []],
  ])(
    'with %j, after %j, records the tests %j and the data formats %j',
    async (named, before, retest, recalibrate) => {
      const path = await readyTwice();
      for (const [what, body] of before) await station.post(`${path}/${what}`, body);
      const { history } = await station.post(`${path}/history`, entry('REWORK', named));
      expect(history).toMatchObject({ retest, recalibrate });
      const due = (await standing(path)).filter(({ code }) => code === 'retest_required');
      expect(due.map(({ test_id, df }) => test_id ?? df)).toEqual([...retest, ...recalibrate]);
    },
  );

  test('that is dated before the entry which it answers is cured by no earlier pass', async () => {
    const path = await readyDevice(station);
    const { seq } = (await station.post(`${path}/history`, entry('FAIL'))).receipt;
    const mended = { answers: [`fail_entry:${seq}`], retest: [5], ...at(1, '18:00:00') };
    await follow(path, [
      [station, 'history', entry('REWORK', mended), ['retest_required']],
      [station, 'test', supply(3.3), []],
    ]);
  });

  test('waits for a pass and a good calibration', async () => {
    const due = 'retest_required';
    await follow(await readyDevice(station), [
      [station, 'history', entry('REWORK'), [due, due]],
      [station, 'test', supply(3.3), [due]],
      [station, 'calibration', strain(1, at(3)), [due]],
      [station, 'calibration', strain(2), []],
    ]);
  });
});

describe('a calibration', () => {
  const failed = ['calibration_failed'];
  const periods = async (path: string) => (await auditor.get(`${path}/calibration`)).coefficients;

  test('that failed by its points stays failed until those points are good', async () => {
    const path = await newSensor(station);
    const elsewhere = { reference: 5, as_left: 5, tolerance: 1 };
    await follow(path, [
      [station, 'calibration', pressure({}, { points: [point(100, 140)] }), failed],
      [station, 'calibration', pressure({ c: '1000.0' }), failed],
      [station, 'calibration', pressure({}, { points: [elsewhere, point(100, 140, null)] }), failed],
      [station, 'calibration', pressure({ c: 960 }), []],
      [station, 'calibration', pressure(), failed],
    ]);
    expect((await periods(path)).at(-1)).toMatchObject({ suspect: true, doubt: { seq: 2 } });
    await follow(path, [[station, 'calibration', pressure({}, { points: [point(100, 100)] }), []]]);
  });

  test('that lost a point stays failed with only its other points', async () => {
    await follow(await readyDevice(station), [
      [station, 'calibration', strain(2, { points: [point(100, null), point(0, 0)] }), failed],
      [station, 'calibration', strain(2, { points: [point(0, 0)] }), failed],
      [station, 'calibration', strain(2, { points: [point(100, 100)] }), []],
    ]);
  });

  test('that fails again on a bare date is no duplicate once a good one has come between', async () => {
    const path = await readyDevice(station);
    const file = (notes: string) =>
      station.post(
        '/imports?df=17&tz=UTC&operator=op-17',
        `serial,date,coefficient,offset,result,notes\n${didOf(path)},2024-10-10,1.5,0,FAIL,${notes}\n`,
      );
    await file('Morning');
    await follow(path, [[station, 'calibration', strain(1.6, at(10)), []]]);
    await file('Afternoon');
    expect(await blockers(path)).toEqual(['failure_unresolved']);
  });

  test('that breaks later limits or lacks a later term says so, but not on an earlier day', async () => {
    const quantity = { ...PRESSURE, quantity: 'head' };
    await quality.put('/quantities/58', quantity);
    const path = await newDevice(station);
    await station.post(`${path}/calibration`, pressure({}, { df: 58, ...at(2) }));
    const unfit = async (query = '') =>
      [
        ...(await auditor.get(`/coefficients?df=58${query}`)).coefficients,
        ...(await auditor.get(`${path}/calibration?df=58${query}`)).coefficients,
      ].map(({ unfit_terms }) => unfit_terms);
    expect(await unfit()).toEqual([undefined, undefined]);
    const terms = [{ name: 'a' }, { name: 'B', min: 0 }, { name: 'c' }, { name: 'd', max: 1 }];
    await quality.put('/quantities/58', { ...quantity, terms });
    expect(await unfit()).toEqual(Array(2).fill(['b', 'd']));
    expect(await unfit('&on=2024-10-03')).toEqual([undefined, undefined]);
  });

  test('that its file failed stays failed until a point or a later file shows it good', async () => {
    const path = await readyDevice(station);
    const file = (result: string, day: number) =>
      station.post(
        '/imports?df=17&tz=UTC&operator=op-17',
        `serial,date,coefficient,offset,result\n${didOf(path)},2024-10-${day} 12:00,1.5,0,${result}\n`,
      );
    await file('FAIL', 10);
    await follow(path, [[station, 'calibration', strain(1.5, at(11)), failed]]);
    await file('PASS', 12);
    await follow(path, [[station, 'calibration', strain(1.5, at(14)), []]]);
    await file('FAIL', 13);
    expect(await blockers(path)).toEqual(failed);
    await follow(path, [[station, 'calibration', strain(1.5, { points: [point(100, 100)] }), []]]);
  });

  test.each([
    [1400, undefined, {}, 'FAIL', 5],
    [1400, 500, {}, 'FAIL', 5],
    [1400, undefined, { occurred_at: '2009-01-01T00:00:00Z' }, 'FAIL', 5],
    [1003, 2, {}, 'FAIL', 2],
    [1005, undefined, {}, 'PASS', 5],
  ])(
    "left at %d with the tolerance %s and %j is a %s by the quantity's",
    async (as_left, sent, when, result, tolerance) => {
      for (const more of [{}, { tolerance: 5 }])
        await quality.put('/quantities/50', { quantity: 'force', unit: 'N', ...more });
      const points = [{ reference: 1000, as_left, tolerance: sent }];
      const { calibration } = await station.post(
        `${await newDevice(station)}/calibration`,
        strain(1, { df: 50, points, ...when }),
      );
      expect(calibration).toMatchObject({ result, points: [{ tolerance }] });
    },
  );

  const [bad, good] = [{ points: [point(100, 140)] }, { points: [point(100, 100)] }];
  test.each([
    [
      'whose failure arrives after its repeat',
      [pressure({}, at(5)), pressure({}, { ...bad, ...at(4) })],
      failed,
    ],
    [
      'whose failure arrives after good points',
      [pressure({}, { ...good, ...at(5) }), pressure({}, { ...bad, ...at(4) })],
      [],
    ],
    [
      'that was good only before it failed',
      [pressure({}, { ...bad, ...at(5) }), pressure({}, { ...good, ...at(4) }), pressure()],
      failed,
    ],
    [
      'sent again with a wider tolerance',
      [pressure({}, bad), pressure({}, { points: [point(100, 140, 50)] })],
      failed,
    ],
    [
      'sent again after a failed check with no numbers',
      [pressure(), { df: 40, operator: 'op-17', ...bad }, pressure()],
      failed,
    ],
  ])('%s', async (_, calibrations, expected) => {
    const path = await newSensor(station);
    for (const body of calibrations) await station.post(`${path}/calibration`, body);
    expect([await blockers(path), (await periods(path)).at(-1).suspect]).toEqual([
      expected,
      expected.length > 0,
    ]);
    await follow(path, [[station, 'calibration', pressure({}, good), []]]);
  });

  const [a, b, c] = PRESSURE.terms;
  let df = 60;
  test.each([
    ['gains a limited term', [a, b, c], [a, b, c, { name: 'd', max: 1 }], ['calibration_missing']],
    ['gains a term with no limits', [a, b, c], [a, b, c, { name: 'd' }], []],
    ['reshapes a limited term', [a, b, c], [a, { ...b, shape: [2] }, c], ['calibration_missing']],
    ['becomes a set', undefined, [a, c], ['calibration_missing']],
    ['stops being a set', [a, b, c], undefined, ['calibration_missing']],
    ['respells b with limits that it breaks', [a, b, c], [a, { name: 'B', min: -0.12 }, c], failed],
    ['respells b with limits that it keeps', [a, b, c], [a, { name: 'B', min: -0.16 }, c], []],
  ])('whose quantity %s', async (quantity, before, after, expected) => {
    const [path, top] = [await readyDevice(station), await readyDevice(station)];
    await place(top, path);
    await quality.put(`/quantities/${++df}`, { quantity, unit: 'kPa', terms: before });
    await station.post(`${path}/calibration`, before ? pressure({}, { df }) : strain(1, { df }));
    await quality.put(`/quantities/${df}`, { quantity, unit: 'kPa', terms: after });
    expect([await blockers(path), (await blockers(top)).length]).toEqual([expected, expected.length]);
  });

  const reset = '2009-01-01T00:05:00.000Z';
  test.each([
    ['a clock reset to 2009', strain(2), () => reset, true],
    ['a clock that is 2 minutes slow', strain(2), () => fromNow(-120).occurred_at, true],
    [
      'a slow clock, and failed',
      strain(2, { points: [point(100, 140)] }),
      () => fromNow(-3600).occurred_at,
      true,
    ],
    ['a clock reset to 2009, with the same numbers', strain(1), () => reset, false],
  ])('from %s', async (_, body, clock, isInDoubt) => {
    const path = await readyDevice(station, { sid: 'D0-0B' });
    const inForce = (await station.post(`${path}/calibration`, strain(1))).receipt.seq;
    const headers = { 'X-Sender-Time': clock() };
    const { seq } = (await other.post(`${path}/calibration`, { ...body, occurred_at: clock() }, { headers }))
      .receipt;
    expect(await blockers(path)).toEqual(isInDoubt ? ['failure_unresolved'] : []);
    const listed = (await auditor.all('/coefficients?sid=D0-0B', 'coefficients')).find(
      ({ did }) => did === didOf(path),
    );
    for (const period of [listed, (await periods(path)).at(-1)])
      expect([period.seq, period.suspect, period.doubt?.seq]).toEqual([
        inForce,
        isInDoubt,
        isInDoubt ? seq : undefined,
      ]);
    await follow(path, [[station, 'calibration', strain(3), []]]);
    expect((await periods(path)).at(-1).suspect).toBe(false);
  });

  test('of 2009, brought in by a right clock, raises no doubt', async () => {
    const path = await readyDevice(station);
    const headers = { 'X-Sender-Time': fromNow(0).occurred_at };
    await other.post(`${path}/calibration`, strain(2, { occurred_at: reset }), { headers });
    expect(await blockers(path)).toEqual([]);
  });
});

test('a returned device needs its calibrations again too, or an answer', async () => {
  const path = await readyDevice(station);
  await follow(path, [
    [station, 'history', entry('RETURN'), ['returned']],
    [station, 'test', supply(3.3), ['returned']],
    [station, 'calibration', strain(2), []],
    [station, 'history', entry('RETURN'), ['returned']],
  ]);
  await follow(path, [
    [quality, 'history', entry('UNHOLD', { answers: [(await standing(path))[0].id] }), []],
  ]);
});

test('a corrected type holds for every date, and known_at shows the wrong one', async () => {
  const path = await newDevice(station, { device_type: 'board' });
  const { recorded_at } = (await station.post(`${path}/test`, visual('PASS', at(2)))).receipt;
  await new Promise((resolve) => setTimeout(resolve, 5));
  await quality.patch(path, { device_type: 'gauge', lot: 'later', reason: 'Wrong type.' });
  expect(await auditor.get(`${path}?as_of=2024-10-03`)).toMatchObject({ device_type: 'gauge', lot: null });
  expect(await auditor.get(`${path}/readiness?as_of=2024-10-03`)).toMatchObject({
    device_type: 'gauge',
    ready: false,
  });
  expect(await auditor.get(`${path}/readiness?known_at=${recorded_at}`)).toMatchObject({
    device_type: 'board',
    ready: true,
  });
});

test('any write may carry the head that its sender saw', async () => {
  const [path, part] = [await readyDevice(station), await newDevice(station)];
  for (const [method, what, body] of [
    ['POST', '/test', supply(3)],
    ['POST', '/calibration', strain(2)],
    ['POST', '/history', entry('UNHOLD')],
    ['POST', '/components', { did: didOf(part), action: 'install' }],
    ['POST', '/corrections', { seq: 2, reason: 'Wrong.' }],
    ['PATCH', '', { lot: 'L1', reason: 'Known now.' }],
  ]) {
    const sent = { ...body, head: (await auditor.get(path)).head.hash };
    const send = (key: string) =>
      quality.outcome(method, path + what, sent, { headers: { 'Idempotency-Key': key } });
    const done = method === 'PATCH' ? '200' : '201';
    expect([await send(`a${what}`), await send(`a${what}`), await send(`b${what}`)]).toEqual([
      done,
      done,
      '409 stale_head',
    ]);
  }
});
