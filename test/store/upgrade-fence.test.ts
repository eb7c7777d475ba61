// This release uses a database only while that is wholly in its own format.
import { expect, jest, test } from '@jest/globals';
import { checkSignals } from '../../functions/signal-check/new-signals.ts';
import { REMEMBER_MS } from '../../shared/store/keys/keys.ts';
import { migrate } from '../../shared/store/schema/migrate.ts';
import { SCHEMA_VERSION as version } from '../../shared/store/schema/version.ts';
import { findingsOf } from '../support/auditing.ts';
import { didOf, newDevice, supply } from '../support/catalog.ts';
import { runCli } from '../support/run-cli.ts';
import { sealNow } from '../support/sealing.ts';
import { startService } from '../support/service.ts';

const { db, uri, keys, station, container, commandsOf, listen } = await startService();
const path = await newDevice(station);
const store = (state: object) => db.collection('schema').replaceOne({}, state);

test.each([
  ['newer', { version: version + 1 }, 'Use a newer release'],
  ['older', { version: version - 1 }, 'Run "qc-ledger migrate"'],
  ['being migrated', { version, migrating: true }, 'is not finished'],
])('while the schema is %s, no request, command or signal check uses the records', async (_, state, cure) => {
  const contents = () =>
    Promise.all(['events', 'devices'].map((name) => db.collection(name).find().toArray()));
  const before = await contents();
  const { as, connections } = container();
  await store(state);
  try {
    const unknown = keys.station.replace(/_.{16}_/, `_${'0'.repeat(16)}_`);
    const outcomes = await Promise.all([
      as(keys.station).outcome('POST', `${path}/test`, supply(3.3)),
      as(keys.auditor).outcome('GET', path),
      as(unknown).outcome('GET', path),
      as().outcome('GET', '/health'),
    ]);
    expect(outcomes).toEqual(Array(4).fill('503 schema_outdated'));
    const check = connections.reader.use((reader) => checkSignals(reader, new Date(), () => undefined));
    await expect(check).rejects.toThrow(cure);
    for (const command of [
      ['rebuild', didOf(path)],
      ['keys', 'recover', '--name', 'spare'],
    ]) {
      const { code, stderr } = await runCli(command, { MONGODB_URI: uri });
      expect([code === 0, stderr]).toEqual([false, expect.stringContaining(cure)]);
    }
    expect(await contents()).toEqual(before);
  } finally {
    await store({ version });
  }
  expect(await as(keys.auditor).outcome('GET', path)).toBe('200');
});

test('the state is read with the key, and is forgotten with it', async () => {
  let now = Date.now() + REMEMBER_MS;
  const clock = jest.spyOn(Date, 'now').mockImplementation(() => now);
  try {
    const read = () => station.get(path);
    expect([(await commandsOf(read)).length, (await commandsOf(read)).length]).toEqual([2, 1]);
    await store({ version: version + 1 });
    now += REMEMBER_MS;
    expect(await station.outcome('GET', path)).toBe('503 schema_outdated');
  } finally {
    clock.mockRestore();
    await store({ version });
  }
});

test("a newer release's unfinished migration is not undone", async () => {
  await store({ version: version + 1, migrating: true });
  await expect(migrate(db)).rejects.toThrow('Use a newer release');
  await store({ version });
});

test("no answer shows a document's format, the database demands it, and rebuild restores it", async () => {
  expect(JSON.stringify(await station.get(path))).not.toContain('"format"');
  const devices = db.collection('devices');
  const older = { $set: { format: version - 1 } };
  for (const change of [older, { $unset: { format: '' } }])
    await expect(devices.updateOne({}, change)).rejects.toThrow('failed validation');

  await devices.updateOne({}, older, { bypassDocumentValidation: true });
  const { verifierKey } = await sealNow(db);
  const env = await listen();
  expect(await findingsOf(env, verifierKey)).toMatchObject([
    { detail: 'the device document differs from its events in format' },
  ]);
  await runCli(['rebuild', didOf(path)], { MONGODB_URI: uri });
  expect(await findingsOf(env, verifierKey)).toEqual([]);
});
