import type { AnyBulkWriteOperation, ClientSession, Db, Document } from 'mongodb';
import { deviceTooLarge } from '../../records/devices/abridge.ts';
import { LostRace, isTooLarge } from '../database/failures.ts';
import type { Store } from '../database/store.ts';
import { transact } from '../database/transaction.ts';
import { events, type StoredEvent } from '../events.ts';
import type { DeviceBatch, LoadedDevice } from './batch.ts';
import { deviceOf, devices, newDocument, type StoredDevice } from './documents.ts';
import type { Lookup } from './lookup.ts';
import { lookupsOf, tellAssemblies } from './roll-up.ts';

type Write = AnyBulkWriteOperation<StoredDevice>;

/** Writes a batch's events and devices in one transaction, unless another writer changed one of them. */
export async function saveBatch(store: Store, batch: DeviceBatch, deadline: number): Promise<void> {
  if (batch.events.length === 0) return;
  await tellAssemblies(batch);
  await batch.touchShippedComponents();
  const lookups = await batch.reader.runAndLoad((catalog) => lookupsOf(batch, catalog));
  const writes = [...lookups].map(([loaded, lookup]) => writeOf(loaded, lookup));
  try {
    await transact(store, deadline, async (session) => {
      const written = await send(store.db, session, batch.events, writes);
      if (written < writes.length) throw new LostRace('A device changed meanwhile.');
    });
  } catch (error) {
    throw isTooLarge(error) ? deviceTooLarge() : error;
  }
}

/** Gives the number of devices that were written. */
async function send(db: Db, session: ClientSession, added: StoredEvent[], writes: Write[]): Promise<number> {
  const [first] = writes;
  // The usual request, spared the cost of the driver's bulk interface.
  if (added.length === 1 && writes.length === 1 && 'updateOne' in first!) {
    const { filter, update } = first.updateOne;
    await events(db).insertOne(added[0]!, { session });
    return (await devices(db).updateOne(filter, update, { session, hint: '_id_' })).matchedCount;
  }
  await events(db).insertMany(added, { session });
  // The driver sends one command for each run of writes of one kind.
  const byKind = writes.toSorted((a, b) => Number('insertOne' in a) - Number('insertOne' in b));
  const { insertedCount, matchedCount } = await devices(db).bulkWrite(byKind, { session });
  return insertedCount + matchedCount;
}

function writeOf({ before, device }: LoadedDevice, lookup: Lookup): Write {
  if (!before) return { insertOne: { document: newDocument(device, lookup) } };

  const { _id } = before;
  const update: Update = { $set: { rev: before.rev + 1 }, $unset: {} };
  const { open, ...others } = deviceOf(before);
  noteDifferences(update, { ...others, open: device.open }, device);
  noteDifferences(update, open, device.open, 'open.');
  if (JSON.stringify(lookup) !== JSON.stringify(before.lookup)) update.$set.lookup = lookup;
  return { updateOne: { filter: { _id, rev: before.rev, 'head.hash': before.head.hash }, update } };
}

type Update = Record<'$set' | '$unset', Document>;

/** Adds the members and list entries that changed or went. `apply` leaves the others their identity. */
function noteDifferences({ $set, $unset }: Update, before: Document, after: Document, prefix = ''): void {
  for (const field of new Set([...Object.keys(after), ...Object.keys(before)])) {
    const [old, value]: unknown[] = [before[field], after[field]];
    if (value === old) continue;
    const places =
      Array.isArray(value) && Array.isArray(old) && value.length >= old.length
        ? [...value.keys()].filter((place) => value[place] !== old[place])
        : undefined;
    if (value === undefined) $unset[prefix + field] = true;
    else if (places?.length === 1) $set[`${prefix}${field}.${places[0]}`] = (value as unknown[])[places[0]!];
    else $set[prefix + field] = value;
  }
}
