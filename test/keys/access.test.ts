import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { ENDPOINTS } from '../../functions/endpoints.ts';
import { newDevice, supply } from '../support/catalog.ts';
import { startService } from '../support/service.ts';

const service = await startService();
const { admin, as, keys } = service;

const revoked = await admin.post('/keys', { name: 'left', role: 'admin' });
await admin.send('DELETE', `/keys/${revoked.key_id}`);
const expired = await admin.post('/keys', {
  name: 'visitor',
  role: 'admin',
  expires_at: new Date(Date.now() + 3_600_000),
});
// No key can be made with an expiry that is past, so this one's is moved back.
await service.db
  .collection('keys')
  .updateOne({ _id: expired.key_id }, { $set: { expires_at: expired.created_at } });

/** The contract's rules, stated apart from the declarations. A new write is nobody's until it is named here. */
function entitled({ method, path, route }) {
  if (['/', '/health', '/openapi.json', '/verifier.js'].includes(path)) return 'anyone';
  if (/^\/(keys|signers)/.test(path)) return ['admin'];
  if (['/log/records', '/log/documents'].includes(path)) return ['admin', 'quality', 'auditor'];
  if (method === 'GET') return ['admin', 'quality', 'station', 'auditor'];
  if (/\/(approval|concessions|passphrase)$/.test(path)) return ['quality'];
  if (
    /^POST \/(device|imports|device\/\{did\}\/(test|calibration|history|components))$|^PUT \/files/.test(
      route,
    )
  ) {
    return ['admin', 'quality', 'station'];
  }
  return /^PUT \/(quantities|tests|device_types|equipment|import_profiles)|^POST \/(catalog|holds)|^PATCH \/device|corrections$/.test(
    route,
  )
    ? ['admin', 'quality']
    : [];
}

test.each(ENDPOINTS.map(({ endpoint }) => [endpoint.route, endpoint]))(
  '%s admits exactly its roles',
  async (_, endpoint) => {
    const roles = entitled(endpoint);
    const ask = (key?: string) => as(key).outcome(endpoint.method, endpoint.path.replace(/\{\w+\}/g, '1'));
    for (const [role, key] of Object.entries(keys)) {
      const isRefused = /^40[13]/.test(await ask(key));
      expect([role, isRefused]).toEqual([role, roles !== 'anyone' && !roles.includes(role)]);
    }
    const strangers = [
      undefined,
      'nonsense',
      keys.admin.replace(/.{8}$/, '00000000'),
      revoked.key,
      expired.key,
    ];
    const refusals = ['key_required', 'unknown_key', 'unknown_key', 'key_revoked', 'key_expired'];
    expect(await Promise.all(strangers.map(ask))).toEqual(
      refusals.map((code) => (roles === 'anyone' ? '200' : `401 ${code}`)),
    );
    if (endpoint.method === 'GET') expect(['reader', null]).toContain(endpoint.database);
  },
);

test('takes a key as a bearer token, and a default operator from it', async () => {
  const { key } = await admin.post('/keys', { name: 'oven', role: 'STATION', operator: 'unattended' });
  const headers = { authorization: `bearer ${key}` };
  const { test: run } = await as().post(
    `${await newDevice(admin)}/test`,
    supply(3.3, { operator: undefined }),
    { headers },
  );
  expect(run.actor).toMatchObject({ operator: 'unattended', station: 'oven' });
});

test('a revoked key stops working within 5 seconds in a container that remembers it', async () => {
  const { key, key_id } = await admin.post('/keys', { name: 'brief', role: 'auditor' });
  const elsewhere = service.container().as(key);
  expect((await elsewhere.get('/whoami')).name).toBe('brief');
  await admin.send('DELETE', `/keys/${key_id}`);
  await sleep(5000);
  expect(await elsewhere.outcome('GET', '/whoami')).toBe('401 key_revoked');
});

test('the last admin key cannot be revoked, not even by two requests at once', async () => {
  const own = await startService({ catalog: {} });
  const second = await own.admin.post('/keys', { name: 'second', role: 'admin' });
  const first = await own.admin.get('/whoami');
  const racers = [own.container(), own.container()];
  await Promise.all(racers.map((each) => each.admin.outcome('DELETE', `/keys/${'0'.repeat(16)}`)));
  const outcomes = await Promise.all(
    [first, second].map(({ key_id }, n) => racers[n].admin.outcome('DELETE', `/keys/${key_id}`)),
  );
  expect(outcomes.sort()).toEqual(['200', '409 last_admin_key']);
});

test('no key reaches the database, the list of keys or the log, even when sent in the wrong place', async () => {
  await admin.send('DELETE', `/keys/${keys.station}`);
  await admin.send('GET', `/devices?key=${keys.station}`);
  await admin.send('GET', `/device/${keys.station}`);
  const stored = await Promise.all(
    ['keys', 'events'].map((name) => service.db.collection(name).find().toArray()),
  );
  const everything = JSON.stringify([stored, await admin.all('/keys?limit=2', 'keys'), service.logs]);
  for (const key of Object.values(keys)) expect(everything).not.toContain(key.slice(-32));
});
