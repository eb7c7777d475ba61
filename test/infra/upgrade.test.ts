// One ledger's way from each released commit to this tree, with the real bundles of both. No container is recycled.
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { verifyEvidence } from '../../shared/evidence/verify-evidence.ts';
import { sha256Hex } from '../../shared/ledger/hash.ts';
import { parseVerifierKey } from '../../shared/ledger/signed-note.ts';
import { migrate } from '../../shared/store/schema/migrate.ts';
import { caller } from '../support/api.ts';
import { CATALOG, entry, strain, supply } from '../support/catalog.ts';
import { hasReleasedCommit } from '../support/released-tree.ts';
import { bothReleases, firstRoutes } from './support/upgrade.ts';

const describeEach = (await hasReleasedCommit()) ? describe.each : describe.skip.each;

const SLOW_MS = 600_000;
/** The first build of a released tree takes minutes. */
const BUILD_MS = 1_800_000;
const WITHOUT_KEY = ['GET /', 'GET /health', 'GET /openapi.json'];
const passphrase = 'long enough';
let both, aws, released, present, upgrade, rollBack;
let routes: string[];
let keys: Record<string, string>;
let receipts: string[];
let round: number;

async function send(method: string, target: string, body?: unknown, key = keys.quality) {
  const text = typeof body === 'object' ? JSON.stringify(body) : body;
  const request = { method, target, headers: { 'X-Api-Key': key }, body: text && Buffer.from(text) };
  const result = await released.route({ ...request, host: 'qc.test', stage: 'v1' });
  const sent = Buffer.from(result.body, result.isBase64Encoded ? 'base64' : 'utf8');
  const answer = /json/.test(result.headers['Content-Type']) ? JSON.parse(sent) : {};
  if (answer.receipt) receipts.push(answer.receipt.hash);
  return { ...answer, status: result.statusCode };
}

/** Sends every route of the first release a sound request, and gives the statuses by route. */
async function askEveryRoute() {
  const statuses: Record<string, number> = {};
  const [did, file] = [`R-${++round}`, `file ${round}`];
  const values = {
    did,
    df: 17,
    name: 'gauge',
    quantity: 'strain',
    test_id: 5,
    id: 'DMM',
    sha256: sha256Hex(file),
  };
  async function ask(route: string, body?: unknown, query = '') {
    const [method, path] = route.split(' ');
    const target = path.replace(/\{(\w+)\}/g, (_, name) => values[name] ?? '0'.repeat(16)) + query;
    // Whoever creates a device may not approve it.
    const key = path.startsWith('/keys') || path === '/device' ? keys.admin : keys.quality;
    const answer = await send(method, target, body, key);
    statuses[route] = answer.status;
    return answer;
  }
  const device = { device_type: 'gauge', prepared_by: 'op-17' };
  for (const route of ['/quantities/{df}', '/tests/{test_id}', '/device_types/{name}'])
    await ask(`PUT ${route}`, CATALOG[route.replace(/\{(\w+)\}/, (_, name) => values[name])]);
  await ask('PUT /equipment/{id}', {
    description: did,
    calibrated_at: '2024-01-01',
    calibration_due: '2999-01-01',
  });
  await ask('PUT /files/{sha256}', file);
  await send('POST', '/device', { did: `${did}-part`, ...device });
  await ask('POST /device', { did, ...device });
  await ask('PATCH /device/{did}', { lot: 'L1', reason: 'Known now.' });
  const wrong = await ask('POST /device/{did}/calibration', strain(9));
  await ask('POST /device/{did}/corrections', { seq: wrong.receipt?.seq ?? 3, reason: 'Mistyped.' });
  await send('POST', `/device/${did}/calibration`, strain(1));
  const passed = await ask('POST /device/{did}/test', supply(3.3, { equipment: 'DMM' }));
  await ask('POST /device/{did}/approval', {
    meaning: 'Release',
    passphrase,
    head: passed.receipt?.hash ?? values.sha256,
  });
  await ask('POST /device/{did}/components', { did: `${did}-part`, action: 'install' });
  await ask('POST /device/{did}/history', entry('HOLD'));
  await ask('POST /imports', `did,test_id,occurred_at,result\n${did},1,2024-10-22 10:00,PASS`, '?tz=UTC');
  values.key_id = (await ask('POST /keys', { name: did, role: 'station' })).key_id;
  await ask('DELETE /keys/{key_id}');
  await ask('PUT /whoami/passphrase', { passphrase, current: passphrase });
  const queries = {
    'GET /stats/measurement': '?device_type=gauge&test_id=5&name=supply_voltage',
    'GET /stats/yield': '?device_type=gauge',
    'GET /log/consistency': '?from=1&to=2',
  };
  const reads = routes.filter((route) => route.startsWith('GET'));
  for (const route of reads) await ask(route, undefined, queries[route]);
  expect(Object.keys(statuses).sort()).toEqual([...routes].sort());
  return Object.entries(statuses).filter(([route]) => !WITHOUT_KEY.includes(route));
}

const served = (statuses) => statuses.filter(([, status]) => status < 500);
const refused = (statuses) => statuses.filter(([, status]) => status >= 300);
const failAt = (command: string, mode: unknown = 'alwaysOn', only = {}) =>
  aws.db.client.db('admin').command({
    configureFailPoint: 'failCommand',
    mode,
    data: { failCommands: [command], errorCode: 8, ...only },
  });

async function expectShutOut(status: number) {
  const events = await aws.db.collection('events').countDocuments();
  expect(served(await askEveryRoute())).toEqual([]);
  expect((await send('GET', '/device/R-1/readiness?as_of=2999-01-01')).status).toBe(status);
  expect(await aws.db.collection('events').countDocuments()).toBe(events);
}

describeEach([
  { format: 1, shutOut: 500 },
  { format: 2, shutOut: 503 },
])('the upgrade from format $format (needs the git history)', ({ format, shutOut }) => {
  beforeAll(async () => {
    both = await bothReleases(format);
    ({ aws, released, present, upgrade, rollBack } = both);
    [routes, keys, receipts, round] = [await firstRoutes(), {}, [], 0];
  }, BUILD_MS);
  afterAll(() => both?.stop(), SLOW_MS);

  test('keeps every resource of the data stack, and every export that the older API stack imports', () => {
    const ids = ({ resources }) => resources.map(({ id, Type }) => `${id} ${Type}`);
    const exported = ({ outputs }) => Object.values(outputs).flatMap(({ Export }) => Export ?? []);
    expect(ids(both.presentData)).toEqual(expect.arrayContaining(ids(both.releasedData)));
    expect(exported(both.presentData)).toEqual(expect.arrayContaining(exported(both.releasedData)));
    expect(present.migration.Properties.ServiceToken).toEqual(released.migration.Properties.ServiceToken);
  });

  test(
    'the released bundles serve every route',
    async () => {
      await released.provide('Create');
      keys.admin = aws.adminKey();
      keys.quality = (await send('POST', '/keys', { name: 'qa-1', role: 'quality' }, keys.admin)).key;
      await send('PUT', '/whoami/passphrase', { passphrase });
      for (const [path, body] of Object.entries(CATALOG)) await send('PUT', path, body);
      await released.seal();
      expect(refused(await askEveryRoute())).toEqual([]);
    },
    SLOW_MS,
  );

  test(
    'an upgrade that fails before it closes the keys rolls back to a working service',
    async () => {
      await failAt('collMod');
      await expect(upgrade()).rejects.toThrow('failCommand');
      await failAt('collMod', 'off');
      await rollBack();
      expect(refused(await askEveryRoute())).toEqual([]);
    },
    SLOW_MS,
  );

  test(
    'while the migration runs, and after it fails and rolls back, they answer with a success or a 5xx',
    async () => {
      await failAt('collMod', 'alwaysOn', { namespace: `${aws.db.databaseName}.devices` });
      let failure: string | undefined;
      const deploy = upgrade()
        .catch(String)
        .then((error) => (failure = error ?? ''));
      for (let open = true; open && failure === undefined;) {
        const answered = served(await askEveryRoute());
        // A request may be refused only for want of what an earlier one, answered with a 5xx, would have made.
        expect(refused(answered).filter(([, status]) => ![404, 409, 422].includes(status))).toEqual([]);
        open = answered.length > 0;
      }
      expect(await deploy).toContain('failCommand');
      await failAt('collMod', 'off');
      await rollBack();
      await expect(released.provide('Update')).rejects.toThrow('Use a newer release');
      await expectShutOut(shutOut);
    },
    SLOW_MS,
  );

  test(
    'with some devices folded again they stay shut out, and their migrator cannot let them in',
    async () => {
      const count = (filter) => aws.db.collection('devices').countDocuments(filter);
      const turn = () => migrate(aws.db, { deadline: 0, batchDevices: 2 });
      while ((await count({ format: { $exists: true } })) === 0)
        await expect(turn()).rejects.toHaveProperty('name', 'MigrationUnfinished');
      expect(await count({ format: { $exists: false } })).toBeGreaterThan(0);
      await expect(released.provide('Update')).rejects.toThrow('Use a newer release');
      await expectShutOut(shutOut);
      expect(await caller(present.route, keys.quality).outcome('GET', '/device/R-1')).toBe(
        '503 schema_outdated',
      );
    },
    SLOW_MS,
  );

  test(
    'a second try finishes; after a rollback from there, the released sealer seals the new format',
    async () => {
      await upgrade();
      const quality = caller(present.route, keys.quality);
      const { receipt } = await quality.post('/device/R-1/history', entry('FAIL'), {
        headers: { 'Idempotency-Key': 'once' },
      });
      await quality.post('/device/R-1/corrections', { seq: receipt.seq, reason: 'Another device.' });
      keys.quality = (
        await caller(present.route, keys.admin).post('/keys', { name: 'qa-1', role: 'quality' })
      ).key;
      await rollBack();
      await expectShutOut(shutOut);

      await released.seal();
      const count = (name: string) => aws.db.collection(name).countDocuments();
      expect([await count('log_entries'), await count('log_set_aside')]).toEqual([await count('events'), 0]);
    },
    SLOW_MS,
  );

  test(
    'a third try brings the service back, with all that the released bundles acknowledged',
    async () => {
      await upgrade();
      await present.seal();
      expect(receipts.length).toBeGreaterThan(10);
      expect(await aws.db.collection('events').distinct('hash')).toEqual(expect.arrayContaining(receipts));
      const quality = caller(present.route, keys.quality);
      const { Data } = await aws.invoke(aws.api.lambda('SealerVerifierKeyFunction'), {
        RequestType: 'Create',
      });
      const evidence = await quality.get('/device/R-1/evidence');
      const { sealed } = verifyEvidence(evidence, parseVerifierKey(Data.VerifierKey));
      expect(sealed).toHaveLength(evidence.events.length);
      const { blockers } = await quality.get('/device/R-1/readiness');
      expect(blockers.map(({ code }) => code).sort()).toEqual(['component_not_ready', 'on_hold']);
    },
    SLOW_MS,
  );
});
