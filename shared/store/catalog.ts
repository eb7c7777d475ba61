// The catalogue has no collection. A request reads from its stream what it needs, and the container remembers that.
import type { AggregateOptions, Db, Document } from 'mongodb';
import { definitionIn, type Catalog, type CatalogEvent } from '../records/catalog/catalog.ts';
import { heldCatalog } from '../records/catalog/held-catalog.ts';
import { CATALOG_STREAM } from '../records/events/event.ts';
import { CatalogCache, tipOf } from './catalog/cache.ts';
import { CatalogReader } from './catalog/reader.ts';
import { queryWithEvents } from './catalog/union.ts';
import type { Store } from './database/store.ts';
import { EVENTS, ONE_BATCH, events } from './events.ts';

/** A container that is further behind than this many events starts afresh, which costs less than catching up. */
const MOST_NEWER = 16;

/**
 * Runs a rule on the present catalogue. Parts are loaded as the rule asks for them, and it then runs again, so it
 * must change nothing. It should return definitions or an answer: the catalogue and its `Versions` end with it.
 */
export async function withCatalog<T>(store: Store, rule: (catalog: Catalog) => T | Promise<T>): Promise<T> {
  return (await openCatalog(store)).runAndLoad(rule);
}

/** For several rules that must see the same catalogue, with other work between them. */
export async function openCatalog(store: Store): Promise<CatalogReader> {
  return (await queryWithCatalog(store, EVENTS, [{ $match: { _id: { $in: [] } } }])).reader;
}

/** Runs a pipeline, and opens the present catalogue in the same round trip. The rows are in no order. */
export async function queryWithCatalog<T extends Document>(
  store: Store,
  collection: string,
  pipeline: Document[],
  options: AggregateOptions = {},
): Promise<{ rows: T[]; reader: CatalogReader }> {
  const known = store.catalog;
  const { tip } = known;
  // The cached tip comes too, so that a restore is noticed.
  const newest = [
    { $match: { stream: CATALOG_STREAM, seq: { $gte: tip?.seq ?? 0 } } },
    { $sort: { seq: -1 } },
    { $limit: tip ? MOST_NEWER + 1 : 1 },
  ];
  const source = store.db.collection(collection);
  const { rows, found } = await queryWithEvents<T>(source, pipeline, options, newest, tip?.seq);
  const last = found.at(-1);
  const follows = found[0]?.hash === tip?.hash;
  const cache = follows ? known.after(found.slice(1)) : new CatalogCache(last && tipOf(last));
  if (store.catalog === known) store.catalog = cache;
  // The stream ends before the cached tip, and where it ends is not yet known.
  if (tip && !last) return { rows, reader: await openCatalog(store) };
  return { rows, reader: new CatalogReader(store.db, cache) };
}

/** Every version of everything, for work on the whole ledger. It needs none of the catalogue's indexes. */
export async function readWholeCatalog(db: Db): Promise<Catalog> {
  const catalog = heldCatalog();
  const options = { sort: { seq: 1 }, batchSize: ONE_BATCH } as const;
  for await (const event of events(db).find<CatalogEvent>({ stream: CATALOG_STREAM }, options)) {
    const { kind, definition } = definitionIn(event);
    catalog.add(kind, definition);
  }
  return catalog;
}
