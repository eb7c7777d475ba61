import { canonicalJson } from '../ledger/hash.ts';
import { definitionIn, type Catalog, type CatalogEvent } from '../records/catalog/catalog.ts';
import { versionAt } from '../records/catalog/versions.ts';
import type { Content, Definitions, Kind } from '../records/catalog/definitions.ts';
import { heldCatalog } from '../records/catalog/held-catalog.ts';
import { mapAndPrefetch } from '../records/catalog/not-loaded.ts';
import { checkTypeLimits } from '../records/catalog/type-limits.ts';
import { CATALOG_STREAM, chainEvent, type Draft } from '../records/events/event.ts';
import type { Stamp } from '../records/events/stamp.ts';
import { foldCase } from '../records/names.ts';
import { openCatalog } from './catalog.ts';
import { CatalogCache, tipOf } from './catalog/cache.ts';
import { CatalogReader } from './catalog/reader.ts';
import { inTurn, transact, withRetries } from './database/transaction.ts';
import type { Writer } from './devices/writes.ts';
import { events, storedEvent } from './events.ts';
import { findEarlierEvent } from './retries.ts';

/** A definition to publish. `contentOf` sees those before it in the same request as published. */
export interface Proposal {
  kind: Kind;
  id: string | number;
  contentOf(this: void, catalog: Catalog): Content<Kind>;
}

export interface Publication {
  /** For each proposal, the latest version just after it. */
  latest: Map<Proposal, Definitions[Kind] | undefined>;
  /** False when the latest versions already said the same. */
  isNew: boolean;
}

function latestIn(catalog: Catalog, { kind, id }: Proposal): Definitions[Kind] | undefined {
  const versions = catalog[kind].get(typeof id === 'string' ? foldCase(id) : id);
  return versions && versionAt<Definitions[Kind]>(versions);
}

function latestOfEach(catalog: Catalog, proposals: Proposal[]): Publication['latest'] {
  return new Map(mapAndPrefetch(proposals, (proposal) => [proposal, latestIn(catalog, proposal)]));
}

/** Adds a version of each that differs, all or none. The stream's unique `seq` makes sure that they saw every earlier one. */
export function publish({ store, stamp, deadline }: Writer, proposals: Proposal[]): Promise<Publication> {
  async function attempt(): Promise<Publication> {
    const reader = await openCatalog(store);
    const earlier = await findEarlierEvent(store.db, stamp.idempotency);
    if (earlier) {
      const then = new CatalogReader(store.db, new CatalogCache(tipOf(earlier)));
      return { latest: await then.runAndLoad((catalog) => latestOfEach(catalog, proposals)), isNew: true };
    }
    const { after, added } = await chainVersions(reader, proposals, stamp);
    const latest = await reader.runAndLoad(() => latestOfEach(after, proposals));
    if (added.length === 0) return { latest, isNew: false };
    if (added.some(({ type }) => type === 'test.published'))
      await reader.runAndLoad((before) => checkTypeLimits(before, after));
    const stored = added.map((event) =>
      storedEvent(event, event === added.at(-1) ? stamp.idempotency : undefined),
    );
    await transact(store, deadline, async (session) => {
      await events(store.db).insertMany(stored, { session });
    });
    return { latest, isNew: true };
  }
  return inTurn(store, CATALOG_STREAM, () => withRetries(deadline, attempt));
}

/** All take one time, so at no moment is one in force without the others. The last carries the idempotency key. */
async function chainVersions(
  reader: CatalogReader,
  proposals: Proposal[],
  stamp: Stamp,
): Promise<{ after: Catalog; added: CatalogEvent[] }> {
  // Each is compared with its latest version. Here those are loaded together.
  await reader.runAndLoad((before) => latestOfEach(before, proposals));
  const now = new Date().toISOString();
  const added: CatalogEvent[] = [];
  const after = heldCatalog(reader.catalog);
  for (const proposal of proposals) {
    const draft = await reader.runAndLoad(() => nextVersion(after, proposal));
    if (!draft) continue;
    const event = chainEvent(CATALOG_STREAM, added.at(-1) ?? reader.tip, draft, { actor: stamp.actor, now });
    added.push(event);
    after.add(proposal.kind, definitionIn(event).definition);
  }
  // Which event is the last shows only at the end, and its hash covers the key.
  const last = added.pop();
  if (last) added.push(chainEvent(CATALOG_STREAM, added.at(-1) ?? reader.tip, last, { ...stamp, now }));
  return { after, added };
}

function nextVersion(catalog: Catalog, proposal: Proposal): Draft<CatalogEvent['type']> | undefined {
  const content = proposal.contentOf(catalog);
  const latest = latestIn(catalog, proposal);
  if (latest) {
    const { version, published_at, published_by, ...said } = latest;
    if (canonicalJson(said) === canonicalJson(content)) return undefined;
  }
  const data = { ...content, version: (latest?.version ?? 0) + 1 };
  return { type: `${proposal.kind}.published`, data } as Draft<CatalogEvent['type']>;
}
