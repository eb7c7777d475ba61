// Folds every device document of an older format again from its events, a batch in each transaction.
// A document's `format` shows whether it is done. The saved progress only spares reading those that are.
import type { Collection, Db, Document } from 'mongodb';
import type { Catalog } from '../../../records/catalog/catalog.ts';
import { DEVICE_STREAM_PREFIX } from '../../../records/events/event.ts';
import { readWholeCatalog } from '../../catalog.ts';
import { LostRace } from '../../database/failures.ts';
import { createStore, type Store } from '../../database/store.ts';
import { transact, withRetries } from '../../database/transaction.ts';
import { DEVICES, devices, newDocument } from '../../devices/documents.ts';
import { EVENTS, events, storedEvent } from '../../events.ts';
import type { Step } from '../plan.ts';
import type { Progress } from '../progress.ts';
import { NAMED_AT_MOST, scanForObstacles } from '../scan.ts';
import { MigrationRefused } from '../stops.ts';
import { SCHEMA_VERSION } from '../version.ts';
import { AS_OLDER_DOCUMENT, changeOf, type DeviceChange, type OlderDocument } from './changes.ts';
import { foldTrees, refold, type Refolded } from './refold.ts';

const BATCH_DEVICES = 250;
/** A batch ends once it holds this many events, which bounds its memory and its transaction. */
const BATCH_EVENTS = 5000;
const BATCH_MS = 50_000;
/** Tasks name the format, so that the marks of an earlier, unfinished upgrade count for nothing. */
const TASK = `fold the devices into format ${SCHEMA_VERSION}`;
const CHECK_TASK = `find the events for format ${SCHEMA_VERSION}`;

export const OLDER_DEVICE = { format: { $ne: SCHEMA_VERSION } };

export interface RefoldOptions {
  dryRun?: boolean;
  /** The most devices in one transaction. */
  batchDevices?: number;
  /** Called once the device's batch is stored. */
  onChange?: (change: DeviceChange) => void;
}

type Upgrade = Refolded & { old: OlderDocument; change?: DeviceChange };

function olderDocuments(db: Db): Collection<OlderDocument> {
  return db.collection(DEVICES);
}

export function refoldStep(db: Db, options: RefoldOptions): Step {
  return {
    description: 'fold every older device document again from its events',
    obstacles: (progress) =>
      scanForObstacles(db.collection(DEVICES), CHECK_TASK, progress, (slice) =>
        documentsWithoutEvents(db, slice),
      ),
    run: (progress) => refoldDevices(db, options, progress),
    rehearse: (progress) => refoldDevices(db, options, progress),
  };
}

/** Folding such a document again would silently drop what its lost events said, which may be a failure. */
async function documentsWithoutEvents(db: Db, slice: Document): Promise<string[]> {
  const pipeline = [
    { $match: { $expr: { $lte: ['$seq', '$$last'] } } },
    { $sort: { seq: 1 } },
    { $group: { _id: null, seq: { $sum: 1 }, hash: { $last: '$hash' } } },
  ];
  const broken = olderDocuments(db).aggregate([
    { $match: { ...slice, ...OLDER_DEVICE } },
    { $project: { head: 1, stream: { $concat: [DEVICE_STREAM_PREFIX, { $toString: '$did' }] } } },
    {
      $lookup: {
        from: EVENTS,
        localField: 'stream',
        foreignField: 'stream',
        let: { last: '$head.seq' },
        pipeline,
        as: 'found',
      },
    },
    {
      $match: {
        $expr: {
          $ne: [
            [['$head.seq'], ['$head.hash']],
            ['$found.seq', '$found.hash'],
          ],
        },
      },
    },
    { $limit: NAMED_AT_MOST },
  ]);
  return (await broken.toArray()).map(({ _id }) => describeBroken(_id));
}

function describeBroken(_id: unknown): string {
  return `${DEVICES} ${JSON.stringify(_id)} has events missing or changed`;
}

async function refoldDevices(
  db: Db,
  { dryRun, onChange, batchDevices = BATCH_DEVICES }: RefoldOptions,
  progress: Progress,
): Promise<void> {
  const store = createStore(db.client, db);
  const catalog = await readWholeCatalog(db);
  let after = (progress.markOf(TASK)?.reached as string | undefined) ?? '';
  let readAhead: Upgrade[] | undefined;
  for (;;) {
    const deadline = Date.now() + BATCH_MS;
    const batch = await withRetries(deadline, async () => {
      const upgrades = readAhead ?? (await readBatch(db, catalog, after, batchDevices));
      readAhead = undefined;
      if (upgrades.length === 0) return upgrades;
      // Node folds the next batch while MongoDB writes this one. If that fails, it is read again in its turn.
      const next = readBatch(db, catalog, upgrades.at(-1)!.old._id, batchDevices).catch(() => undefined);
      if (!dryRun) await save(store, upgrades, deadline);
      for (const { change } of upgrades) if (change) onChange?.(change);
      readAhead = await next;
      return upgrades;
    });
    if (batch.length === 0) return;
    after = batch.at(-1)!.old._id;
    await progress.save(TASK, after);
    progress.gained();
  }
}

async function readBatch(db: Db, catalog: Catalog, after: string, limit: number): Promise<Upgrade[]> {
  const options = { projection: AS_OLDER_DOCUMENT, sort: { _id: 1 }, limit, batchSize: limit } as const;
  const found = await olderDocuments(db)
    .find({ _id: { $gt: after }, ...OLDER_DEVICE }, options)
    .toArray();
  const batch: OlderDocument[] = [];
  let size = 0;
  for (const old of found) {
    if (size >= BATCH_EVENTS) break;
    batch.push(old);
    // A component is guessed to have ten events.
    size += old.head.seq + 10 * old.components.length;
  }

  const dids = batch.map(({ did }) => did);
  const trees = await foldTrees(db, dids);
  // The scan for obstacles may be hours old.
  const broken = batch.find(({ did, head }) => trees.get(did)?.chain[head.seq - 1]?.hash !== head.hash);
  if (broken) throw new MigrationRefused(`${describeBroken(broken._id)}. Mend it, then migrate again.`);
  return batch.map((old) => {
    const refolded = refold(old.did, trees, catalog)!;
    return { ...refolded, old, change: changeOf(old, refolded, catalog) };
  });
}

function save(store: Store, upgrades: Upgrade[], deadline: number): Promise<void> {
  const added = upgrades.flatMap((upgrade) => upgrade.added).map((event) => storedEvent(event));
  const writes = upgrades.map(({ old: { _id, rev }, device, lookup }) => ({
    replaceOne: { filter: { _id, rev }, replacement: { ...newDocument(device, lookup), rev: rev + 1 } },
  }));
  return transact(store, deadline, async (session) => {
    const options = { session, ignoreUndefined: true };
    if (added.length > 0) await events(store.db).insertMany(added, options);
    const { matchedCount } = await devices(store.db).bulkWrite(writes, options);
    if (matchedCount < writes.length) throw new LostRace('A device changed meanwhile.');
  });
}
