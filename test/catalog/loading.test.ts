import { afterEach, expect, jest, test } from '@jest/globals';
import { AggregationCursor, BSON } from 'mongodb';
import { byKind } from '../../shared/records/catalog/catalog.ts';
import { allVersions, versionAt } from '../../shared/records/catalog/versions.ts';
import { openCatalog, readWholeCatalog, withCatalog } from '../../shared/store/catalog.ts';
import { CatalogCache } from '../../shared/store/catalog/cache.ts';
import { DatabaseUnavailable } from '../../shared/store/database/failures.ts';
import { createStore } from '../../shared/store/database/store.ts';
import { SUPPLY, newDevice, supply } from '../support/catalog.ts';
import { publishPast, stationRequests, upTo } from '../support/long-past.ts';
import { documentsExamined } from '../support/profile.ts';
import { startService } from '../support/service.ts';

async function ledgerWith(versions: number) {
  const service = await startService({ catalog: {} });
  await publishPast(service.db, { tests: 30, measurements: 20, types: 5, instruments: 5, versions });
  return service;
}
const [young, old, usual] = [await ledgerWith(1), await ledgerWith(12), await startService()];
const coldStore = ({ db }) => createStore(db.client, db);
const { toArray } = AggregationCursor.prototype;
afterEach(() => jest.restoreAllMocks());

/** The aggregations that `work` sent, which is how the catalogue is read, and the bytes that they gave. */
async function costOf(work: () => Promise<unknown>) {
  const cost = { queries: 0, bytes: 0 };
  const spy = jest.spyOn(AggregationCursor.prototype, 'toArray').mockImplementation(async function () {
    const rows = await toArray.call(this);
    // The API key is read by one too, with the database's format.
    if (this.namespace.collection === 'schema') return rows;
    cost.queries += 1;
    cost.bytes += BSON.calculateObjectSize({ rows });
    return rows;
  });
  await work().finally(() => spy.mockRestore());
  return cost;
}

test.each(Object.entries(stationRequests('D-0', 20)))(
  "a cold container's %s does not pay for the catalogue's past",
  async (name, [, method, target, body]) => {
    const costs = [];
    for (const { container, db } of [young, old]) {
      const send = async () => expect(await container().station.outcome(method, target, body)).toMatch(/^20/);
      let cost;
      const documents = await documentsExamined(db, async () => (cost = await costOf(send)));
      costs.push({ ...cost, documents });
    }
    // Any of an instrument's own certificates may be the one in force.
    const certificates = name.includes('instrument') ? 11 : 0;
    expect(costs[1].queries).toBe(costs[0].queries);
    expect(costs[1].queries).toBeLessThan(10);
    // A device's fingerprint spells out version numbers, which get longer.
    expect(costs[1].bytes).toBeLessThanOrEqual(costs[0].bytes + 10 + certificates * 500);
    expect(costs[1].documents).toBeLessThanOrEqual(costs[0].documents + certificates);
  },
);

test('what is loaded in parts is what the whole stream says, cold and as versions are published', async () => {
  const { db, quality } = await ledgerWith(3);
  const everything = (catalog) =>
    Object.values(byKind((kind) => catalog[kind])).flatMap((definitions) =>
      [...definitions.list().keys()].map((id) => {
        const versions = definitions.get(id);
        return [
          id,
          versions.latest.name,
          allVersions(versions),
          versionAt(versions, '2002-06-01T00:00:00.000Z'),
        ];
      }),
    );
  const warm = coldStore({ db });
  const changes = [
    ['/tests/2', SUPPLY],
    ['/tests/77', SUPPLY],
    ['/device_types/Straße', { required_tests: [{ test_id: 2 }] }],
    ['/device_types/STRASSE', { required_tests: [{ test_id: 77 }] }],
    [
      '/equipment/DMM_1',
      { description: 'Mended', calibrated_at: '2024-01-01', calibration_due: '2025-01-01' },
    ],
  ];
  await withCatalog(warm, everything);
  for (const [path, body] of changes) {
    await quality.put(encodeURI(path), body);
    expect(await withCatalog(warm, everything)).toEqual(everything(await readWholeCatalog(db)));
  }
  expect(await withCatalog(coldStore({ db }), everything)).toEqual(everything(await readWholeCatalog(db)));
});

test('a rule that swallows a missing part cannot answer without it', async () => {
  const limitsOrNone = (catalog) => {
    try {
      return versionAt(catalog.test.get(1)).measurements;
    } catch {
      return [];
    }
  };
  expect(await withCatalog(coldStore(old), limitsOrNone)).toHaveLength(20);
});

test('a catalogue that is carried out of its rule refuses to answer, though it has the part', async () => {
  const escaped = await withCatalog(coldStore(old), (catalog) => catalog.test.has(1) && catalog);
  expect(() => escaped.test.has(1)).toThrow('outside withCatalog');
});

test('a request sees one catalogue whatever is published meanwhile, and stops if that one is taken away', async () => {
  const { db, quality } = await startService();
  const reader = await openCatalog(coldStore({ db }));
  await quality.put('/tests/5', { ...SUPPLY, name: 'Renamed' });
  expect(await reader.runAndLoad((catalog) => versionAt(catalog.test.get(5)))).toMatchObject({ version: 1 });

  const overtaken = await openCatalog(coldStore({ db }));
  await db.collection('events').deleteOne({ 'data.name': 'Renamed' });
  await expect(overtaken.runAndLoad((catalog) => catalog.test.has(5))).rejects.toThrow(DatabaseUnavailable);
});

test('a warm container judges by a new version at no extra trip, and by the latest after many', async () => {
  const { station } = usual.container();
  const path = await newDevice(station);
  const run = async () => (await station.post(`${path}/test`, supply(3.3))).test.version;
  await run();
  await usual.quality.put('/tests/5', { ...SUPPLY, procedure: 'Again.' });
  expect(await costOf(async () => expect(await run()).toBe(2))).toMatchObject({ queries: 1 });

  const tests = upTo(40).map((test_id) => ({ ...SUPPLY, test_id }));
  await usual.quality.post('/catalog', { tests });
  expect(await run()).toBe(3);
});

test('a warm container notices a restore after which other versions took the same places', async () => {
  const { db, quality, container } = await startService();
  await quality.put('/tests/5', { ...SUPPLY, name: 'Lost' });
  expect(await quality.get('/tests/5')).toMatchObject({ name: 'Lost' });
  await db.collection('events').deleteOne({ 'data.name': 'Lost' });
  await container().quality.put('/tests/5', { ...SUPPLY, name: 'Kept' });
  expect(await quality.get('/tests/5')).toMatchObject({ name: 'Kept', version: 2 });
});

test.each([
  ['reversed', (rows) => rows.toReversed()],
  ['interleaved', (rows) => [...rows.filter((_, n) => n % 2), ...rows.filter((_, n) => n % 2 === 0)]],
])('a page is in order, and judged by the latest type, when a union comes %s', async (name, shuffle) => {
  const { quality, station, auditor } = usual.container();
  const dids = upTo(5).map((n) => `${name}-${n}`);
  const publishType = (test_id) => quality.put(`/device_types/${name}`, { required_tests: [{ test_id }] });
  await publishType(1);
  for (const did of dids)
    await station.post(`${await newDevice(station, { did, device_type: name })}/test`, supply(3.3));
  const list = () => auditor.all(`/devices?limit=3&did_prefix=${name}`, 'devices');
  await list();
  for (const test_id of [5, 1, 5]) await publishType(test_id);

  jest.spyOn(AggregationCursor.prototype, 'toArray').mockImplementation(async function () {
    return shuffle(await toArray.call(this));
  });
  expect(await list()).toMatchObject(dids.map((did) => ({ did, ready: true })));
});

test('a full cache forgets what was used longest ago', () => {
  const cache = new CatalogCache();
  for (const seq of upTo(20)) {
    cache.set('whole', 'test', seq, { procedure: 'x'.repeat(1_000_000) });
    cache.get('whole', 'test', 1);
  }
  expect(upTo(20).filter((seq) => cache.get('whole', 'test', seq))).toEqual([1, 15, 16, 17, 18, 19, 20]);
});
