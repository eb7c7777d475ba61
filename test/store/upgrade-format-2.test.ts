// The fixture is a ledger that format 2's release wrote. Its `ready` lists the devices that it called ready.
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { grantUsers } from '../../cli/mongod/database-users.ts';
import { openDatabase } from '../../cli/open-database.ts';
import { readWholeCatalog } from '../../shared/store/catalog.ts';
import { migrate } from '../../shared/store/schema/migrate.ts';
import { wasReady } from '../../shared/store/schema/upgrade/format-2.ts';
import { blockersOf } from '../support/catalog.ts';
import { restoreDump } from '../support/ledger-dump.ts';
import { runCli, scratchDirectory } from '../support/run-cli.ts';
import { startService } from '../support/service.ts';

const readJson = async (path: string) => JSON.parse(await readFile(new URL(path, import.meta.url), 'utf8'));
const [{ collections }, dump] = await Promise.all([
  readJson('../fixtures/ledger-v2.json'),
  readJson('fixtures/format-2-doubts.json'),
]);
const scratch = await scratchDirectory();
const clients = [];
afterAll(() => Promise.all([rm(scratch, { recursive: true }), ...clients.map((client) => client.close())]));

/** The devices whose readiness today's rules change, with their blockers. One with none becomes ready. */
const CHANGED: Record<string, string[]> = {
  'FAILED-POINTS-THEN-NONE': ['calibration_failed'],
  'OPTIONAL-STEP-LEFT-OUT': ['failure_unresolved'],
  'OPTIONAL-TEST-FAILED': ['test_failed'],
  'QUALITY-FAIL-THEN-OTHER-PASS': ['failure_unresolved'],
  'QUANTITY-BECAME-SET': ['calibration_missing'],
  'QUANTITY-GAINED-TERM': ['calibration_missing'],
  'QUANTITY-RESPELT-TERM': ['calibration_failed'],
  'RECALIBRATED-IN-2009': ['failure_unresolved'],
  'REPLACED-VERSION-NAMED': ['test_outdated'],
  'RETURN-THEN-TESTS-ONLY': ['returned'],
  'SHIPPED-ASSEMBLY': [],
  'SHIPPED-COMPONENT': [],
  'STATION-FAIL-THEN-OTHER-PASS': ['failure_unresolved'],
};

const changed = (isReady: boolean) =>
  Object.keys(CHANGED)
    .filter((did) => (CHANGED[did].length === 0) === isReady)
    .sort();

async function oldLedger() {
  const uri = await restoreDump(
    collections.map((each) => ({ ...each, documents: dump.documents[each.name] ?? [] })),
  );
  const { client, db } = await openDatabase(uri);
  clients.push(client);
  const contents = () =>
    Promise.all(['events', 'devices', 'keys', 'schema'].map((name) => db.collection(name).find().toArray()));
  return { uri, db, contents };
}

const named = (stdout: string, change: string) =>
  stdout.split('\n').flatMap((line) => (line.includes(change) ? [line.split(' ')[0]] : []));

test("the copy of format 2's rules gives that release's answers", async () => {
  const catalog = await readWholeCatalog((await oldLedger()).db);
  const ready = dump.documents.devices.filter(({ lookup }) => wasReady(lookup, catalog));
  expect(ready.map(({ did }) => did).sort()).toEqual(dump.ready);
});

test('a dry run lists the devices whose readiness would change, and changes nothing', async () => {
  const { uri, contents } = await oldLedger();
  const before = await contents();
  const { code, stdout } = await runCli(['migrate', '--dry-run'], { MONGODB_URI: uri });
  expect(code).toBe(0);
  expect(named(stdout, 'would stop being ready')).toEqual(changed(false));
  expect(named(stdout, 'would become ready')).toEqual(changed(true));
  expect(await contents()).toEqual(before);
});

test('a migration lists changes in both directions, and mends a document that it cannot judge', async () => {
  const { uri, db } = await oldLedger();
  const devices = db.collection('devices');
  const judge = async (_id: string, like: string) =>
    devices.updateOne({ _id }, { $set: { lookup: (await devices.findOne({ _id: like })).lookup } });
  await judge('LAST-TEST-FAILED', 'GOOD-APPROVED');
  await judge('GOOD-APPROVED', 'FAIL-UNANSWERED');
  await devices.updateOne({ _id: 'GOOD-BOARD' }, { $set: { 'lookup.readiness': 'damaged' } });
  const { code, stdout } = await runCli(['migrate'], { MONGODB_URI: uri });
  expect(code).toBe(0);
  expect(stdout).toContain('LAST-TEST-FAILED stops being ready.\n  test_failed: ');
  expect(stdout).toContain('GOOD-APPROVED becomes ready.');
  expect(stdout).not.toContain('GOOD-BOARD');
  expect((await devices.findOne({ _id: 'GOOD-BOARD' })).lookup.readiness).not.toBe('damaged');
});

test('an upgrade in turns folds each device once, changes no event, and audits clean against the old checkpoint', async () => {
  const { uri, db, contents } = await oldLedger();
  const [events, devices] = await contents();
  const migrator = await openDatabase((await grantUsers(db, uri)).migrator);
  clients.push(migrator.client);
  while ((await db.collection('devices').countDocuments({ format: 3 })) < 8) {
    const turn = migrate(migrator.db, { deadline: 0, batchDevices: 4 });
    await expect(turn).rejects.toHaveProperty('name', 'MigrationUnfinished');
  }
  // The documents themselves say what is done.
  await db.collection('migration_progress').deleteMany({ _id: /^fold/ });
  await migrate(migrator.db, { batchDevices: 4 });

  const [eventsAfter, devicesAfter] = await contents();
  expect(eventsAfter.slice(0, events.length)).toEqual(events);
  expect(eventsAfter.slice(events.length)).toMatchObject([
    { stream: 'device/REPLACED-VERSION-NAMED', type: 'device.amended', actor: { operator: 'upgrade' } },
  ]);
  expect(devicesAfter.map(({ format, rev }) => [format, rev])).toEqual(
    devices.map(({ rev }) => [3, rev + 1]),
  );
  const service = await startService({ uri, catalog: {} });
  const auditor = service.as(dump.keys.auditor);
  for (const [did, blockers] of Object.entries(CHANGED))
    expect([did, await blockersOf(auditor, `/device/${did}`)]).toEqual([did, blockers]);
  const outdated = '/device/REPLACED-VERSION-NAMED';
  const [{ seq, failed }] = (await auditor.get(`${outdated}/readiness`)).blockers;
  const pass = (await auditor.get(outdated)).tests.find((each) => each.seq === seq);
  expect(failed).toEqual(pass.measurements.map(({ name }) => name));
  const ready = await auditor.all('/devices?ready=true', 'devices');
  const stayReady = dump.ready.filter((did) => !(did in CHANGED));
  expect(ready.map(({ did }) => did)).toEqual([...stayReady, ...changed(true)].sort());

  const saved = join(scratch, 'checkpoint.txt');
  await writeFile(saved, dump.checkpoint);
  const audit = await runCli(
    ['audit', '--key', dump.verifier_key, '--checkpoint', saved],
    await service.listen(),
  );
  expect(audit).toMatchObject({ code: 0 });
});
