// A model that knows the true order of the line, against a service that sees only clocks and arrivals.
// QC_MODEL_SEED and QC_MODEL_RUNS search further than the seeded run does.
import { afterAll, expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { lineOf } from '../support/line.ts';
import { runCli } from '../support/run-cli.ts';
import { sealNow } from '../support/sealing.ts';
import { startService } from '../support/service.ts';
import { ACTIONS, PASSPHRASE, standing } from './model/actions.ts';
import { newCatalog } from './model/catalog.ts';
import { CLOSINGS, EXAMPLES } from './model/closings.ts';
import { adverseFacts, follows, openFacts, runsOf } from './model/model.ts';
import { goodWork, isScrapped, makeReady } from './model/remedy.ts';
import { CLOCKS, SECOND, arrivals, scenario } from './model/steps.ts';

const { QC_MODEL_SEED = 20241022, QC_MODEL_RUNS = 12 } = process.env;
const TIMERS = ['Timeout', 'Interval', 'Immediate'].flatMap((name) => [`set${name}`, `clear${name}`]);
let now = Date.UTC(2025, 0, 1);
jest.useFakeTimers({ now, doNotFake: [...TIMERS, 'hrtime', 'nextTick', 'performance', 'queueMicrotask'] });
afterAll(() => jest.useRealTimers());

const service = await startService();
const { admin, quality, auditor } = service;
const { blockers } = await lineOf(service);
await quality.put('/whoami/passphrase', { passphrase: PASSPHRASE });
const stations = {};
for (const name of Object.keys(CLOCKS))
  stations[name] = service.as((await admin.post('/keys', { name, role: 'station' })).key);

const seen = { failedLast: 0, unresolved: 0, ready: 0 };
const closings = new Set<string>();
let round = 0;

const keyOf = ({ kind, subject, seq }) =>
  ['hold', 'scrap', 'return', 'fail_entry'].includes(kind)
    ? `${kind} ${seq}`
    : `${kind} ${subject}${kind === 'retest' ? ` ${seq}` : ''}`;

/** A failure's blocker also stands for the pass that is missing, and for the limit that it broke. So does an outdated pass's. */
function keysOf(items): string[] {
  const keys = new Set(items.filter(({ kind }) => kind !== 'component_not_ready').map(keyOf));
  const asFailure = (key: string) =>
    key
      .replace('test_missing', 'test_failure')
      .replace('calibration_limits', 'calibration_failure')
      .replace('outside_limits', 'test_outdated');
  return [...keys].filter((key) => asFailure(key) === key || !keys.has(asFailure(key))).sort();
}

/** Each fact that the model cannot close has its blocker. With right clocks, nothing else has one. */
async function checkAgainstModel(device, world) {
  const found = await standing(device, world);
  const expected = keysOf(openFacts(device, world));
  const covered = found.flatMap((each) => [
    keyOf(each),
    ...({
      test_failure: [`test_missing ${each.subject}`],
      test_outdated: each.failed ? [`outside_limits ${each.subject}`] : [],
      calibration_failure: [`calibration_limits ${each.subject}`, `calibration_order ${each.subject}`],
    }[each.kind] ?? []),
  ]);
  expect({ did: device.did, unblocked: expected.filter((key) => !covered.includes(key)) }).toEqual({
    did: device.did,
    unblocked: [],
  });
  if (world.isPunctual) expect([device.did, keysOf(found)]).toEqual([device.did, expected]);
  expect(new Set(found.map(({ id }) => id)).size).toBe(found.length);
  if (found.length > 0) return;

  for (let part = device; part; part = world.devices.find(({ parent }) => parent === part)) {
    for (const { label, closer } of adverseFacts(part, world)) {
      expect([part.did, label, closer]).toEqual([part.did, label, expect.anything()]);
      closings.add(`${label}: ${closer.way}`);
    }
  }
}

function checkRuns(device, found) {
  for (const subject of ['supply', 'leak']) {
    const runs = runsOf(device, subject);
    const codes = found
      .filter((each) => each.kind === 'test_failure' && each.subject === subject)
      .map(({ code }) => code);
    if (runs.every(({ result }) => result === 'PASS')) expect(codes).toEqual([]);
    const last = runs.toSorted((a, b) => a.time - b.time).at(-1);
    const isAnswered =
      runs.some((run) => run.result === 'PASS' && follows(run, last)) ||
      device.chain.some(({ kind }) => kind === 'concession');
    if (subject === 'supply' && last && last.result !== 'PASS' && !isAnswered) {
      expect(codes).toEqual([expect.stringMatching(/^(test_failed|failure_unresolved)$/)]);
      seen.failedLast += 1;
    }
  }
}

async function checkEveryWayOfAsking(world) {
  const { devices } = world;
  const found = [];
  for (const device of devices) found.push(await standing(device, world));
  for (const [place, device] of devices.entries()) {
    const codes = await blockers(device.path);
    checkRuns(device, found[place]);
    const holdsUnready = devices[place + 1]?.parent === device && found[place + 1].length > 0;
    expect(codes.includes('component_not_ready')).toBe(holdsUnready);
    const state = await auditor.get(device.path);
    const isHeld = openFacts(device, world).some(({ kind }) => kind === 'hold');
    expect([codes.includes('on_hold'), state.on_hold]).toEqual([isHeld, isHeld]);
    expect(state.parent).toBe(device.parent?.did ?? null);
    expect(await auditor.get(`${device.path}?as_of=${new Date().toISOString()}`)).toEqual(state);
    seen.unresolved += Number(codes.includes('failure_unresolved'));
    seen.ready += Number(codes.length === 0);
    if (device.parent || !devices[place + 1]?.parent) continue;
    for (const part of (await auditor.get(`${device.path}/components`)).components) {
      const own = found[place + part.depth];
      expect(part).toMatchObject({
        ready: own.length === 0,
        blockers: own.map(({ id, code }) => ({ id, code })),
      });
    }
  }
  return found;
}

async function play(plan) {
  round += 1;
  const catalog = newCatalog(round);
  const devices = ['A', 'B', 'C']
    .map((name) => `${name}-${round}-`)
    .map((did) => ({ did, path: `/device/${did}`, type: 'plain', chain: [], lost: [], movedAt: 0 }));
  const world = { quality, auditor, stations, catalog, devices, isPunctual: plan.isPunctual };
  async function deliver(step) {
    jest.setSystemTime((now = Math.max(now + 1, step.arrives)));
    await ACTIONS[step.action](devices[step.device], step, world);
  }
  const act = (step, byQuality = true) =>
    deliver({ byQuality, clock: 'undated', time: now + SECOND, arrives: now + SECOND, ...step });

  await quality.post('/catalog', catalog.definitions());
  for (const [device, { did }] of devices.entries()) {
    await stations.right.post('/device', {
      did,
      device_type: catalog.typeName('plain'),
      prepared_by: 'op-17',
      operator: 'op-17',
    });
    if (plan.isTested)
      for (const subject of ['supply', 'strain']) await act({ ...goodWork(subject), device }, false);
  }
  if (plan.isAssembled) for (const level of [0, 1]) await act({ action: 'move', device: 0, level }, false);

  for (const step of arrivals(plan, now)) {
    await deliver(step);
    const isOfOne = !['move', 'publish'].includes(step.action);
    for (const device of isOfOne ? [devices[step.device]] : devices) await checkAgainstModel(device, world);
  }
  const found = await checkEveryWayOfAsking(world);

  jest.setSystemTime((now += 600 * SECOND));
  for (const place of [2, 1, 0]) {
    if (found[place].length === 0) continue;
    const before = await standing(devices[place], world);
    await act({ action: 'remark', type: 'NOTE', device: place });
    expect(await standing(devices[place], world)).toEqual(before);
    if (isScrapped(devices[place])) continue;
    await makeReady(place, plan.remedy, world, act);
    expect([devices[place].did, await blockers(devices[place].path)]).toEqual([devices[place].did, []]);
  }
  for (const device of devices) await checkAgainstModel(device, world);
}

test('a ready device has a closer for each adverse fact, and quality can make any but a scrapped one ready', async () => {
  await fc.assert(fc.asyncProperty(scenario, play), {
    seed: Number(QC_MODEL_SEED),
    numRuns: Number(QC_MODEL_RUNS),
    examples: EXAMPLES.map((each) => [each]),
  });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(2);
  expect(CLOSINGS.filter((closing) => !closings.has(closing))).toEqual([]);

  const { verifierKey } = await sealNow(service.db);
  expect(
    await runCli(['audit', '--key', verifierKey, '--grace-minutes', '0'], await service.listen()),
  ).toMatchObject({ code: 0 });
});
