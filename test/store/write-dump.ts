// Writes the dump of this release's format, which test/store/released-formats.test.ts opens: `npx tsx test/store/write-dump.ts`.
// Run it only while that format is not released. A released format's dump never changes.
import { writeFile } from 'node:fs/promises';
import { BSON } from 'mongodb';
import { keySigner } from '../../cli/evidence/file-signer.ts';
import { grantUsers } from '../../cli/mongod/database-users.ts';
import { openDatabase } from '../../cli/open-database.ts';
import { ensureLocalKeys } from '../../cli/serve/local-keys.ts';
import { createService } from '../../cli/serve/service.ts';
import { seal } from '../../functions/sealer/seal.ts';
import { migrate } from '../../shared/store/schema/migrate.ts';
import { SCHEMA_VERSION } from '../../shared/store/schema/version.ts';
import { caller } from '../support/api.ts';
import { CATALOG, SUPPLY, at, entry, readyDevice, strain, supply } from '../support/catalog.ts';
import { DUMP_KEY } from '../support/ledger-dump.ts';
import { startPrivateMongod } from '../support/private-mongod.ts';
import { memoryArchive } from '../support/sealing.ts';

const mongod = await startPrivateMongod();
const uri = mongod.uri.replace('/?', '/dump?');
const { client, db } = await openDatabase(uri);
await migrate(db);
const keys = await ensureLocalKeys(db);
const service = createService(await grantUsers(db, uri), { log: () => undefined });
const [station, quality] = [caller(service.route, keys.station), caller(service.route, keys.quality)];
const passphrase = 'made for this dump';

await quality.put('/whoami/passphrase', { passphrase });
for (const [path, body] of Object.entries(CATALOG)) await quality.put(path, body);
await quality.put('/tests/6', { ...SUPPLY, informational: true });
await quality.put('/quantities/18', { quantity: 'temperature', unit: '°C', tolerance: 0.5 });
await readyDevice(station, { did: 'G-1' });
const path = await readyDevice(station, { did: 'R-1' });
for (const did of ['P-1', 'P-2']) {
  await readyDevice(station, { did });
  await station.post(`${path}/components`, { did, action: 'install', operator: 'op-17' });
}
const retry = { path: `${path}/test`, body: supply(3.41, at(3)), headers: { 'Idempotency-Key': 'once' } };
const answer = await station.post(retry.path, retry.body, retry);
await station.post(`${path}/components`, {
  did: 'P-2',
  action: 'remove',
  operator: 'op-17',
  recalibrate: [17],
});
await station.post(`${path}/test`, supply(3, { test_id: 6, equipment: '' }));
await station.post(`${path}/calibration`, strain('NaN'));
await station.post(`${path}/calibration`, strain(2));
const hold = await station.post(`${path}/history`, entry('HOLD'));
const { receipt } = await quality.post(
  `${path}/history`,
  entry('UNHOLD', { answers: [`hold:${hold.receipt.seq}`] }),
);
const answers = (await quality.get(`${path}/readiness`)).blockers.map(({ id }) => id);
await quality.post(`${path}/concessions`, {
  answers,
  reference: 'DEV-1',
  reason: 'Accepted.',
  passphrase,
  head: receipt.hash,
});
await station.post(`${path}/history`, entry('SHIP'));
await station.post('/device/P-2/history', entry('REWORK'));

const signer = keySigner(DUMP_KEY, `example.com/format-${SCHEMA_VERSION}`);
const archive = memoryArchive();
await seal({ db, signer, archive });
const collections = [];
for (const { name, options } of await db.listCollections().toArray()) {
  const indexes = (await db.collection(name).indexes()).map(({ v, ...index }) => index);
  collections.push({ name, options, indexes, documents: await db.collection(name).find().toArray() });
}
const asked = [
  path,
  `${path}/readiness`,
  `${path}/calibration`,
  '/device/P-1/readiness',
  '/device/P-2/readiness',
];
const dump = {
  keys: { station: keys.station, quality: keys.quality, auditor: keys.auditor },
  passphrase,
  verifier_key: signer.verifierKey,
  checkpoint: (await db.collection('log_checkpoints').findOne({}, { sort: { _id: -1 } })).note,
  evidence: await quality.get(`${path}/evidence`),
  answers: Object.fromEntries(await Promise.all(asked.map(async (each) => [each, await quality.get(each)]))),
  retries: [{ ...retry, answer }],
  collections: BSON.EJSON.serialize(collections),
};
const members = Object.entries(dump).map(([name, value]) => `"${name}":${JSON.stringify(value)}`);
await writeFile(
  new URL(`../fixtures/ledger-v${SCHEMA_VERSION}.json`, import.meta.url),
  `{\n${members.join(',\n')}\n}\n`,
);
await Promise.all([service.close(), client.close()]);
await mongod.remove();
