import { expect, test } from '@jest/globals';
import { ENDPOINTS } from '../../functions/endpoints.ts';
import { sha256Hex } from '../../shared/ledger/hash.ts';
import { explain, isQuery } from '../../shared/store/schema/explain.ts';
import { CATALOG, at, didOf, entry, newDevice, readyDevice, strain, supply } from '../support/catalog.ts';
import { documentsExamined } from '../support/profile.ts';
import { sealNow } from '../support/sealing.ts';
import { startService } from '../support/service.ts';

const service = await startService();
const { station, quality, admin, auditor, db, commandsOf } = service;
const fleet = await Promise.all(
  Array.from({ length: 60 }, (_, n) =>
    (n % 2 ? readyDevice : newDevice)(station, { lot: `L${n % 6}`, sid: `00-0${n % 6}` }),
  ),
);
const plansOf = async (work) => {
  const queries = (await commandsOf(work)).filter(isQuery);
  return Promise.all(
    queries.map(async (command) => ({ command: JSON.stringify(command), ...(await explain(db, command)) })),
  );
};

async function useEveryRoute() {
  const path = await readyDevice(station);
  const hash = sha256Hex('bytes');
  const keyed = { headers: { 'Idempotency-Key': 'twice' } };
  await station.put(`/files/${hash}`, 'bytes');
  await quality.put('/equipment/DMM', {
    description: 'A meter',
    calibrated_at: '2024-01-01',
    calibration_due: '2025-01-01',
  });
  await quality.put('/import_profiles/gauge', { columns: { did: 'Barcode' } });
  for (const [target, body] of Object.entries(CATALOG)) await quality.put(target, body);
  for (let n = 0; n < 2; n++)
    await station.post(
      `${path}/test`,
      supply(3.3, { equipment: 'DMM', attachments: [{ name: 'a', sha256: hash }] }),
      keyed,
    );
  await station.post(`${path}/calibration`, strain(2));
  for (const day of [3, 4]) await station.post(`${path}/history`, entry('SHIP', at(day)));
  await quality.post(`${path}/corrections`, { seq: 2, reason: 'Wrong.' });
  await quality.post(`${path}/components`, { did: didOf(fleet[1]), action: 'install' });
  await station.post(`${fleet[1]}/calibration`, strain(1, { df: 18, equipment: 'DMM' }));
  const { device } = await quality.patch(path, { reason: 'Relabelled.', lot: 'L9' });
  await quality.put('/whoami/passphrase', { passphrase: 'long enough' });
  await quality.post(`${path}/approval`, {
    meaning: 'Release',
    passphrase: 'long enough',
    head: device.head.hash,
  });
  const { receipt } = await station.post(`${path}/test`, supply(3));
  const answers = [`test_failure:t5:${receipt.seq}`];
  const concession = { answers, reference: 'DEV-1', reason: 'Accepted.', passphrase: 'long enough' };
  await quality.post(`${path}/concessions`, { ...concession, head: receipt.hash });
  await station.post(`${path}/history`, entry('SHIP'));
  for (let n = 0; n < 2; n++) {
    const holds = { dids: [didOf(fleet[0]), didOf(fleet[2])], notes: 'Suspect.' };
    await quality.post('/holds', holds, { headers: { 'Idempotency-Key': 'holds' } });
  }
  const forgetful = service.as((await admin.post('/keys', { name: 'qa-9', role: 'quality' })).key);
  await forgetful.put('/whoami/passphrase', { passphrase: 'forgotten soon' });
  await admin.post('/signers/qa-9/reset', {
    witness: 'qa-1',
    passphrase: 'long enough',
    reason: 'Forgotten.',
  });
  const quantities = [{ df: 19, quantity: 'force', unit: 'N' }];
  for (const key of ['new', 'new', 'unchanged', 'unchanged'])
    await quality.post('/catalog', { quantities }, { headers: { 'Idempotency-Key': key } });
  await admin.send('DELETE', `/keys/${(await admin.post('/keys', { name: 'x', role: 'admin' })).key_id}`);
  await quality.post(
    '/imports?device_type=board',
    `did,test_id,occurred_at,result\nnew,1,2024-10-22T10:00:00Z,PASS\n`,
  );
  await sealNow(await service.connections.sealer.db());

  const ids = {
    did: didOf(path),
    df: 17,
    quantity: 'strain',
    test_id: 5,
    name: 'gauge',
    id: 'DMM',
    sha256: hash,
  };
  const needs = {
    '/stats/measurement': '?test_id=5&name=supply_voltage',
    '/stats/what_if': '?test_id=5&name=supply_voltage&max=3.25&limit=1',
    '/log/consistency': '?from=3',
  };
  for (const { path: route, input } of ENDPOINTS.map(({ endpoint }) => endpoint).filter(
    ({ method }) => method === 'GET',
  )) {
    const target = route.replace(/\{(\w+)\}/, (_, name) => ids[name]);
    const first = await admin.get(target + (needs[route] ?? (input.query?.shape.limit ? '?limit=1' : '')));
    const second = first?._links?.next && (await admin.get(first._links.next.href));
    if (second?._links.prev) await admin.get(second._links.prev.href);
    if (input.query?.shape.as_of) await admin.get(`${target}?as_of=2999-01-01`);
  }
}

test('no query of any route, or of the sealer, scans a collection or sorts what an index could', async () => {
  service.logs.length = 0;
  const plans = await plansOf(useEveryRoute);
  expect(new Set(service.logs.map((line) => JSON.parse(line).route))).toEqual(
    new Set(ENDPOINTS.map(({ endpoint }) => endpoint.route)),
  );
  expect(plans.filter(({ scansCollection, sortsInMemory }) => scansCollection || sortsInMemory)).toEqual([]);
});

test('explain sees a scan and a sort, in a $lookup too', async () => {
  expect(await explain(db, { find: 'devices', filter: { shipped: true }, sort: { rev: 1 } })).toMatchObject({
    scansCollection: true,
    sortsInMemory: true,
  });
  const $lookup = { from: 'events', localField: 'did', foreignField: 'hash', pipeline: [], as: 'found' };
  expect(
    await explain(db, {
      aggregate: 'devices',
      pipeline: [{ $match: { lot: 'L1' } }, { $lookup }],
      cursor: {},
    }),
  ).toMatchObject({ scansCollection: true });
});

test.each([
  ['', '_id_'],
  ['did_prefix=D-4', '_id_'],
  ['device_type=gauge', 'by_type'],
  ['sid=00-01', 'by_sid'],
  ['lot=L1', 'by_lot'],
  ['ready=true', 'by_fingerprint'],
  ['ready=false&device_type=gauge', 'by_fingerprint'],
  ['test_id=5&result=PASS', 'by_result'],
  ['test_id=5', 'by_result'],
])('GET /devices?%s walks %s, and reads about a page', async (query, index) => {
  const plans = await plansOf(() => auditor.get(`/devices?limit=3&${query}`));
  expect(plans.at(-1)).toMatchObject({
    indexes: expect.arrayContaining([index]),
    scansCollection: false,
    sortsInMemory: false,
  });
  expect(await documentsExamined(db, () => auditor.get(`/devices?limit=3&${query}`))).toBeLessThan(12);
});

test.each([
  ['a device', () => auditor.get(fleet[3]), 1],
  ['its readiness', () => auditor.get(`${fleet[3]}/readiness`), 1],
  ['its past', () => auditor.get(`${fleet[3]}?as_of=2024-10-22`), 1],
  ['its coefficients', () => auditor.get(`${fleet[3]}/calibration?on=2024-10-22`), 1],
  ['a list', () => auditor.get('/devices?lot=L1'), 1],
  [
    'a result',
    () =>
      station.post(`${fleet[3]}/test`, supply(3.3), { headers: { 'Idempotency-Key': crypto.randomUUID() } }),
    4,
  ],
  ['a new device', () => newDevice(station), 4],
])('warm, %s takes its round trips', async (_, request, trips) => {
  // A key is looked up again every 4 seconds, which can fall on one request of three.
  const counts = [];
  for (let n = 0; n < 3; n++) counts.push((await commandsOf(request)).length);
  expect(Math.min(...counts)).toBe(trips);
});

test('a write commits with majority concern, and sends only the entry that changed', async () => {
  const commands = await commandsOf(() => station.post(`${fleet[5]}/calibration`, strain(3)));
  expect(commands.at(-1)).toMatchObject({ commitTransaction: 1, writeConcern: { w: 'majority' } });
  expect(
    Object.keys(commands.at(-2).updates[0].u.$set).filter((field) => /^(tests|coefficients)/.test(field)),
  ).toEqual(['coefficients.0']);
});
