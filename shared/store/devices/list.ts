import type { Db, Document } from 'mongodb';
import { deviceTypeVersions, type Catalog } from '../../records/catalog/catalog.ts';
import { mapAndPrefetch } from '../../records/catalog/not-loaded.ts';
import { DeviceSummary } from '../../records/devices/device.ts';
import { foldCase } from '../../records/names.ts';
import { factsIn, hasConcession, isReady } from '../../records/readiness/fingerprint.ts';
import { expiries, firstExpiry, thresholdsOf } from '../../records/readiness/bounds.ts';
import { RESULTS, type Result } from '../../records/results/measurement.ts';
import { queryWithCatalog, withCatalog } from '../catalog.ts';
import type { CatalogReader } from '../catalog/reader.ts';
import type { Store } from '../database/store.ts';
import { MERGED_RANGES, beyond, direction, type Window } from '../database/window.ts';
import { DEVICES, devices } from './documents.ts';
import { onlyViolating, withoutViolating, type Search } from './violating.ts';
import { FINGERPRINT, fingerprintIn, resultTag, type Lookup } from './lookup.ts';

export interface DeviceFilter {
  device_type?: string;
  sid?: string;
  lot?: string;
  did_prefix?: string;
  ready?: boolean;
  test_id?: number;
  result?: Result;
  /** An instant. */
  calibration_due_before?: string;
}

type Row = Omit<DeviceSummary, 'ready' | 'has_concession' | 'calibration_due'> & {
  _id: string;
  lookup: Lookup;
};

/** Sorts after every character that a did may hold. */
const LAST_CHARACTER = '\u{10FFFF}';
const SUMMARY = {
  ...Object.fromEntries(Object.keys(DeviceSummary.shape).map((field) => [field, 1])),
  approval_status: { $ifNull: ['$approval.status', null] },
  ...FINGERPRINT,
};

/** Devices in the order of their ids. */
export async function findDevices(
  store: Store,
  filter: DeviceFilter,
  window: Window<string>,
): Promise<DeviceSummary[]> {
  const now = new Date().toISOString();
  const search = await searchOf(store, filter, window);
  if (!search) return [];
  if (filter.ready === undefined) {
    const { match, hint } = search;
    const { rows, reader } = await queryWithCatalog<Row>(store, DEVICES, stagesOf(match, window), { hint });
    return pageOf(rows, window, reader, now);
  }

  const { fingerprints, reader } = await fingerprintsFor(store, filter);
  const thresholds = await reader.runAndLoad((catalog) =>
    thresholdsOf(catalog, everyDf(catalog), { at: now }),
  );
  const searches = amongFingerprints(
    filter.ready ? withoutViolating(search, thresholds) : search,
    fingerprints,
  );
  const violating = filter.ready ? undefined : await onlyViolating(store.db, search, thresholds);
  return pageOf(
    await rowsOf(store.db, violating ? [...searches, violating] : searches, window),
    window,
    reader,
    now,
  );
}

function everyDf(catalog: Catalog): number[] {
  return [...catalog.quantity.list().keys()] as number[];
}

function stagesOf(match: Document, window: Window<string>): Document[] {
  return [
    { $match: match },
    { $sort: { _id: direction(window) } },
    { $limit: window.size },
    { $project: SUMMARY },
  ];
}

async function rowsOf(db: Db, searches: Search[], window: Window<string>): Promise<Row[]> {
  const rows = new Map<string, Row>();
  for (const { match, hint } of searches) {
    const found = devices(db).aggregate<Row>(stagesOf(match, window), { hint, batchSize: window.size + 1 });
    for await (const row of found) rows.set(row._id, row);
  }
  return [...rows.values()];
}

/** Of several filters, the one that usually leaves the fewest devices walks its index. */
function indexFor({ sid, lot, test_id, device_type }: DeviceFilter): string {
  if (lot !== undefined) return 'by_lot';
  if (sid !== undefined) return 'by_sid';
  if (test_id !== undefined) return 'by_result';
  return device_type === undefined ? '_id_' : 'by_type';
}

/** All filters but `ready`. Undefined if no device can meet them. */
async function searchOf(
  store: Store,
  filter: DeviceFilter,
  window: Window<string>,
): Promise<Search | undefined> {
  const { device_type, sid, lot, did_prefix, test_id, result, calibration_due_before: before } = filter;
  const match: Document = { sid, lot, ...beyond('_id', window) };
  if (did_prefix !== undefined) {
    const prefix = foldCase(did_prefix);
    match._id = { ...match._id, $gte: prefix, $lte: prefix + LAST_CHARACTER };
  }
  if (test_id !== undefined) {
    match['lookup.results'] = { $in: (result ? [result] : RESULTS).map((each) => resultTag(test_id, each)) };
  }
  if (device_type !== undefined) match.device_type = await storedTypeName(store, device_type);
  const hint = indexFor(filter);
  if (before === undefined) return { match, hint };

  const due = await withCatalog(store, (catalog) => expiries(catalog, everyDf(catalog), before));
  return onlyViolating(store.db, { match: { ...match, scrapped: false }, hint }, due);
}

/** A type keeps its first spelling for good, so a catalogue that knows it is recent enough. */
async function storedTypeName(store: Store, name: string): Promise<string> {
  return (
    store.catalog.get('list', 'device_type', '')?.get(foldCase(name))?.name ??
    withCatalog(store, (catalog) => deviceTypeVersions(catalog, name, { field: 'device_type' }).latest.name)
  );
}

/** Reads one index key for each distinct fingerprint, however many devices share it. */
async function fingerprintsFor(
  store: Store,
  { ready, device_type }: DeviceFilter,
): Promise<{ fingerprints: string[]; reader: CatalogReader }> {
  const { rows, reader } = await queryWithCatalog<{ _id: string }>(store, DEVICES, [
    { $sort: { 'lookup.readiness': 1 } },
    { $group: { _id: '$lookup.readiness' } },
  ]);
  const ofType = rows
    .map(({ _id }) => _id)
    .filter((each) => !device_type || factsIn(each).type === foldCase(device_type));
  const verdicts = await reader.runAndLoad((catalog) =>
    mapAndPrefetch(ofType, (each) => isReady(each, catalog)),
  );
  return { fingerprints: ofType.filter((_, place) => verdicts[place] === ready), reader };
}

function amongFingerprints({ match, hint }: Search, fingerprints: string[]): Search[] {
  const isWide = hint === 'by_type' || (hint === '_id_' && !match._id?.$in);
  const step = isWide ? MERGED_RANGES : fingerprints.length;
  const searches: Search[] = [];
  for (let first = 0; first < fingerprints.length; first += step) {
    const among = { ...match, 'lookup.readiness': { $in: fingerprints.slice(first, first + step) } };
    searches.push({ match: among, hint: isWide ? 'by_fingerprint' : hint });
  }
  return searches;
}

/** Neither a query with the catalogue nor several queries give their rows in order. */
function pageOf(
  rows: Row[],
  window: Window<string>,
  reader: CatalogReader,
  now: string,
): Promise<DeviceSummary[]> {
  // MongoDB orders text by its UTF-8 bytes.
  const page = rows
    .map((row) => ({ row, bytes: Buffer.from(row._id) }))
    .sort((a, b) => direction(window) * Buffer.compare(a.bytes, b.bytes))
    .slice(0, window.size);
  return reader.runAndLoad((catalog) =>
    mapAndPrefetch(page, ({ row: { _id, lookup, ...summary } }) => ({
      ...summary,
      ready: isReady(fingerprintIn(lookup), catalog, { at: now }),
      has_concession: hasConcession(lookup.readiness),
      calibration_due: firstExpiry(lookup.floors ?? [], catalog),
    })),
  );
}
