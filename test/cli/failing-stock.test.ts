import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, expect, jest, test } from '@jest/globals';
import { countFailingStock, failingStockText } from '../../shared/records/quality/failing-stock.ts';
import { didOf, entry, newDevice } from '../support/catalog.ts';
import { runCli, scratchDirectory } from '../support/run-cli.ts';
import { startService } from '../support/service.ts';

const folder = await scratchDirectory();
afterAll(() => rm(folder, { recursive: true }));
const { station, quality, auditor, listen, logs } = await startService();
const env = await listen();
const VOLTS = { name: 'v', unit: 'V', min: 3.2, max: 3.4 };
const AMPS = { name: 'i', unit: 'mA', max: 10 };
let lastTest = 100;

/** A test of its own, a `plain` type that requires it, and an `own` type that limits `v` to 3.0 to 3.5. */
async function bench(measurements: object[] = [VOLTS, AMPS]) {
  const test_id = ++lastTest;
  const [plain, own] = [`plain_${test_id}`, `own_${test_id}`];
  const testWith = (...measurements) => ({
    tests: [{ test_id, name: `Test ${test_id}`, procedure: 'p', pass_criterion: 'c', measurements }],
  });
  const typeWith = (name, ...limits) => ({ device_types: [{ name, required_tests: [{ test_id, limits }] }] });
  await quality.post('/catalog', { ...testWith(...measurements), ...typeWith(plain) });
  await quality.post('/catalog', typeWith(own, { name: 'v', min: 3, max: 3.5 }));

  async function retest(path: string, values: object) {
    const measurements = Object.entries({ i: 1, ...values }).map(([name, value]) => ({ name, value }));
    await station.post(`${path}/test`, { test_id, operator: 'op-17', measurements });
    return path;
  }
  const tested = async (values: object, device_type = plain) =>
    retest(await newDevice(station, { device_type }), values);
  return { test_id, plain, own, testWith, typeWith, tested, retest };
}

async function dryRun(catalog: object) {
  const file = join(folder, 'catalog.json');
  await writeFile(file, JSON.stringify(catalog));
  const { code, stdout, stderr } = await runCli(['catalog', 'apply', file, '--dry-run'], env);
  expect([code, stderr]).toEqual([0, '']);
  return stdout;
}

test('counts each device in stock once, and leads to what-if', async () => {
  const { test_id, own, testWith, tested, retest } = await bench();
  await tested({ v: 3.39, i: 9 });
  await quality.post(`${await tested({ v: 3.39 })}/history`, entry('HOLD'));
  await tested({ v: 3.3, i: 9 });
  // None of these counts.
  await tested({ v: 3.35 });
  await tested({ v: 3.45 });
  await tested({ v: 3.39 }, own);
  await retest(await tested({ v: 3.39 }), { v: 3.3 });
  for (const type of ['SHIP', 'SCRAP'])
    await quality.post(`${await tested({ v: 3.39 })}/history`, entry(type));
  const assembly = await newDevice(station);
  const did = didOf(await tested({ v: 3.39 }));
  await station.post(`${assembly}/components`, { did, action: 'install', operator: 'op-17' });
  await quality.post(`${assembly}/history`, entry('SHIP'));

  const printed = await dryRun(testWith({ ...VOLTS, max: 3.35 }, { ...AMPS, max: 5 }));
  const search = `test_id=${test_id}&name=v&min=3.2&max=3.35`;
  expect(printed).toContain(
    [
      '3 devices in stock would fail the tighter limits. Publishing leaves earlier passes in force.',
      `  v of test ${test_id} (not for ${own}), 3.2 to 3.35 V: 2 in stock. What-if lists every type: choose one before you hold any.`,
      `    GET /stats/what_if?${search}`,
      `    ${env.QC_URL}/#/what-if?${search}`,
      `  i of test ${test_id}, ≤ 5 mA: 2 in stock.`,
    ].join('\n'),
  );
  expect((await auditor.get(`/tests/${test_id}`)).version).toBe(1);
});

test("a type's limits judge its own devices, whether they are changed, added or dropped", async () => {
  const { plain, own, typeWith, tested } = await bench();
  for (const v of [3.39, 3.45, 3.49]) await tested({ v }, own);
  await tested({ v: 3.39 });
  expect(await dryRun(typeWith(own, { name: 'V', max: 3.46 }))).toMatch(/^1 device in stock/m);
  expect(await dryRun(typeWith(own))).toMatch(/^2 devices in stock/m);
  expect(await dryRun(typeWith(plain, { name: 'v', max: 3.3 }))).toMatch(/^1 device in stock/m);
});

test('limits in another unit are converted, or else said not to be counted', async () => {
  const { testWith, tested } = await bench();
  for (const i of [4, 6]) await tested({ v: 3.3, i });
  expect(await dryRun(testWith(VOLTS, { ...AMPS, unit: 'µA', max: 5000 }))).toMatch(/^1 device in stock/m);
  expect(await dryRun(testWith(VOLTS, { ...AMPS, unit: 'W' }))).toMatch(
    /could not be counted\.\n.*not counted\. 422 unit_mismatch/,
  );
});

test('a new measurement judges the values that were recorded under its name', async () => {
  const { testWith, tested } = await bench([VOLTS]);
  await tested({ v: 3.3, i: 6 });
  expect(await dryRun(testWith(VOLTS, { name: 'i', max: 5 }))).toMatch(/^1 device in stock/m);
  expect(await dryRun(testWith(VOLTS, { name: 'unseen', max: 5 }))).toMatch(/^No device in stock/m);
});

test('another expected number is counted, and another expected text is said not to be', async () => {
  const { testWith, tested } = await bench([VOLTS, { name: 'i', equals: 1 }]);
  await tested({ v: 3.3 });
  expect(await dryRun(testWith(VOLTS, { name: 'i', equals: 2 }))).toMatch(/^1 device in stock/m);
  expect(await dryRun(testWith(VOLTS, { name: 'i', equals: 'B' }))).toContain('could not be counted');
});

test("a quantity's tighter limit or validity is said to block at once", async () => {
  const force = (min: number, valid_days?: number) => ({
    quantities: [{ df: 60, quantity: 'force', unit: 'N', limits: { coefficient: { min } }, valid_days }],
  });
  await quality.post('/catalog', force(0.9));
  expect(await dryRun(force(0.8))).not.toContain('stock');
  expect(await dryRun(force(1, 30))).toMatch(
    /\n {2}coefficient of data format 60, ≥ 1: not counted\. It blocks at once.*\n {2}Validity of data format 60, 30 days: not/,
  );
});

test('nothing is asked or said unless a limit is tighter', async () => {
  const { own, testWith, typeWith, tested } = await bench();
  await tested({ v: 3.39 });
  logs.length = 0;
  const printed = await dryRun({
    ...testWith({ ...VOLTS, min: undefined, max: 3.5 }, { ...AMPS, unit: 'A', max: 0.01 }),
    ...typeWith(own, { name: 'v', min: 2, max: 3.5 }),
  });
  expect(printed).toMatch(/2 updated/);
  expect(printed).not.toContain('stock');
  expect(logs.join()).toContain('/tests');
  expect(logs.join()).not.toContain('what_if');
});

test('a count that runs out of time is a lower bound, and no further request starts', async () => {
  const limit = { text: 'v', query: {}, exceptTypes: [] };
  const ask = jest.fn(async function* () {
    yield { devices: [{ did: 'A', would_be: 'FAIL' }] };
    jest.spyOn(Date, 'now').mockReturnValueOnce(Infinity);
    throw Object.assign(new Error('Too long.'), { problem: { code: 'period_too_long' } });
  });
  const stock = await countFailingStock([limit, limit], ask);
  jest.restoreAllMocks();
  expect(failingStockText(stock)).toMatch(/^At least 1 device in stock/);
  expect(stock.limits.map(({ problem }) => problem)).toEqual(['Too long.', expect.stringMatching(/time/)]);
  expect(ask).toHaveBeenCalledTimes(1);
});
