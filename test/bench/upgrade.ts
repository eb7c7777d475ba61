// A ledger that the last release wrote, migrated by `qc-ledger migrate`: how long that takes, and the outage.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { releasedTree } from '../support/released-tree.ts';
import { runCli } from '../support/run-cli.ts';
import { number, printTable } from './report.ts';
import { LAST_RELEASE, startReleasedLedger, type Bench } from './servers.ts';
import { TEST_IDS, deviceBody, didOf, lotOf, resultBody, sidOf } from './workload.ts';

/** In each run of this many devices, the first holds the second, which holds the next two. */
const DEVICES_PER_ASSEMBLY = 40;
const INSTALLS = [
  [1, 2],
  [1, 3],
  [0, 1],
];
const SENDERS = 8;

/** Five tests of ten measurements, and a calibration. One device in ten fails a test first. */
function storyOf(n: number) {
  const failure = { ...resultBody(1, n), result: 'FAIL' };
  return [
    { ...deviceBody(didOf(n)), sid: sidOf(n), lot: lotOf(n) },
    ...(n % 10 === 0 ? [failure] : []),
    ...TEST_IDS.map((test_id) => resultBody(test_id, n)),
    { df: 17, operator: 'op-17', coefficient: 1 + n / 1e7, offset: 0 },
  ];
}

/** The devices are stored in bulk by that release's own rules, and assembled through its API. */
async function releasedLedger(bench: Bench, devices: number) {
  const server = await startReleasedLedger(bench, 'upgraded');
  const tree = await releasedTree(LAST_RELEASE);
  const { fill } = await import(join(tree, 'test/bench/fill.ts'));
  const { openDatabase } = await import(join(tree, 'cli/open-database.ts'));
  const { client, db } = await openDatabase(server.uri);
  bench.defer(() => client.close());
  await fill(db, 0, devices, storyOf);

  let assemblies = 0;
  async function assemble() {
    while ((assemblies + 1) * DEVICES_PER_ASSEMBLY <= devices) {
      const first = assemblies++ * DEVICES_PER_ASSEMBLY;
      for (const [parent, component] of INSTALLS) {
        const body = { did: didOf(first + component), action: 'install', operator: 'op-17' };
        await server.send('POST', `/device/${didOf(first + parent)}/components`, body);
      }
    }
  }
  await Promise.all(Array.from({ length: SENDERS }, assemble));
  await server.stop();
  return { uri: server.uri, db };
}

export async function upgrade(bench: Bench, devices: number): Promise<void> {
  const { uri, db } = await releasedLedger(bench, devices);
  async function secondsOf(...args: string[]) {
    const started = Date.now();
    const { code, stderr } = await runCli(args, { MONGODB_URI: uri });
    if (code !== 0) throw new Error(stderr);
    return (Date.now() - started) / 1000;
  }
  const dryRun = await secondsOf('migrate', '--dry-run');

  const closedTimes: number[] = [];
  let isMigrating = true;
  const migration = secondsOf('migrate').finally(() => (isMigrating = false));
  async function watchKeys() {
    for (; isMigrating; await sleep(50))
      if (await db.collection('keys').findOne({ secret_hash: /^closed:/ })) closedTimes.push(Date.now());
  }
  const [whole] = await Promise.all([migration, watchKeys()]);
  const outage = (closedTimes.at(-1) - closedTimes[0]) / 1000;
  const events = await db.collection('events').estimatedDocumentCount();
  printTable(
    ['Devices', 'Events', 'Dry run, s', 'Whole migration, s', 'Outage, s'],
    [[devices, events, dryRun, whole, outage].map(number)],
  );
}
