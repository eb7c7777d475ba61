// The fixture is a ledger that format 1's release wrote. It called every device but PART ready.
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { grantUsers } from '../../cli/mongod/database-users.ts';
import { openDatabase } from '../../cli/open-database.ts';
import { migrate } from '../../shared/store/schema/migrate.ts';
import { blockersOf } from '../support/catalog.ts';
import { restoreDump } from '../support/ledger-dump.ts';
import { runCli, scratchDirectory } from '../support/run-cli.ts';
import { startService } from '../support/service.ts';

const readJson = async (path: string) => JSON.parse(await readFile(new URL(path, import.meta.url), 'utf8'));
const [{ collections }, dump] = await Promise.all([
  readJson('../fixtures/ledger-v1.json'),
  readJson('fixtures/format-1-doubts.json'),
]);
const scratch = await scratchDirectory();
const clients = [];
afterAll(() => Promise.all([rm(scratch, { recursive: true }), ...clients.map((client) => client.close())]));

const STOPPED = {
  AHEAD: ['test_failed'],
  CLOSE: ['failure_unresolved'],
  FAULT: ['failure_unresolved'],
  HELD: ['on_hold'],
  HOLDER: ['component_not_ready'],
  'OLD-LIMITS': ['test_outdated'],
  RETURNED: ['returned'],
};

async function oldLedger() {
  const uri = await restoreDump(
    collections.map((each) => ({ ...each, documents: dump.documents[each.name] ?? [] })),
  );
  const { client, db } = await openDatabase(uri);
  clients.push(client);
  const contents = () =>
    Promise.all(['events', 'devices', 'schema'].map((name) => db.collection(name).find().toArray()));
  return { uri, db, contents };
}

test('a dry run lists the devices that would stop being ready, and changes nothing', async () => {
  const { uri, contents } = await oldLedger();
  const before = await contents();
  const { code, stdout } = await runCli(['migrate', '--dry-run'], { MONGODB_URI: uri });
  const named = (change: string) =>
    stdout
      .split('\n')
      .filter((line) => line.includes(change))
      .map((line) => line.split(' ')[0]);
  expect(code).toBe(0);
  expect(named('would stop being ready')).toEqual(Object.keys(STOPPED));
  expect(named('approval superseded')).toEqual(['RETURNED', 'TOP']);
  expect(stdout).toContain('failure_unresolved: Test 5 (Supply check) failed in event 4');
  expect(await contents()).toEqual(before);
});

/** Format 2's migration leaves its own documents among format 1's, closed keys, and the old version. */
async function asLeftByFormat2(db) {
  await db
    .collection('devices')
    .updateMany({}, { $unset: { format: '' } }, { bypassDocumentValidation: true });
  await db.collection('schema').replaceOne({}, { version: 1 });
  await db.collection('migration_progress').deleteMany({});
}

test.each([
  ['this format', async () => {}],
  ['format 2', asLeftByFormat2],
])('an upgrade to %s that is cut off carries on, keeps every event, and audits clean', async (_, leave) => {
  const { uri, db, contents } = await oldLedger();
  const [events] = await contents();
  const migrator = await openDatabase((await grantUsers(db, uri)).migrator);
  clients.push(migrator.client);
  const cutOff = ({ did }) => {
    if (did === 'HELD') throw new Error('Cut off.');
  };
  await expect(migrate(migrator.db, { batchDevices: 2, onChange: cutOff })).rejects.toThrow('Cut off.');
  expect(await db.collection('devices').countDocuments({ 'lookup.parts': { $exists: true } })).toBe(7);
  expect(await db.collection('schema').findOne()).toMatchObject({ version: 3, migrating: true });
  await leave(db);
  await migrate(migrator.db, { batchDevices: 2 });

  const [after] = await contents();
  expect(after.slice(0, events.length)).toEqual(events);
  expect(after.slice(events.length).map(({ stream, type }) => `${stream} ${type}`)).toEqual([
    'device/OLD-LIMITS device.amended',
    'device/TOP component.changed',
  ]);
  const service = await startService({ uri, catalog: {} });
  const { auditor, quality } = service;
  for (const did of dump.ready)
    expect([did, await blockersOf(auditor, `/device/${did}`)]).toEqual([did, STOPPED[did] ?? []]);
  const ready = await auditor.all('/devices?ready=true', 'devices');
  expect(ready.map(({ did, approval_status }) => `${did} ${approval_status}`)).toEqual([
    'CHIP null',
    'GOOD valid',
    'MIDDLE null',
    'OLD-VERSION null',
    'TOP superseded',
  ]);
  const tested = new Set(events.filter(({ type }) => type === 'test.recorded').map(({ stream }) => stream));
  expect((await auditor.get('/stats/yield')).devices).toBe(tested.size);

  const saved = join(scratch, 'checkpoint.txt');
  await writeFile(saved, dump.checkpoint);
  // The dump's events are all sealed, so the grace covers only those that the upgrade added.
  const audit = await runCli(
    ['audit', '--key', dump.verifier_key, '--checkpoint', saved],
    await service.listen(),
  );
  expect(audit).toMatchObject({ code: 0 });
  await quality.post('/device/HOLDER/components', { did: 'PART', action: 'remove', retest: [] });
  expect(await blockersOf(auditor, '/device/HOLDER')).toEqual([]);
});

test('a device that has lost an event stops the upgrade before anything is changed', async () => {
  const { db, contents } = await oldLedger();
  await db.collection('events').deleteOne({ stream: 'device/FAULT', type: 'history.added' });
  const before = await contents();
  await expect(migrate(db)).rejects.toThrow('devices "FAULT" has events missing or changed');
  expect(await contents()).toEqual(before);
});
