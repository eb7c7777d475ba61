// Keeps every release away from a database that is not in its own format. Formats 1 and 2 check only the label of
// a request's API key, so the keys are closed before anything else changes, and are opened last, in the new format.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Db, Document } from 'mongodb';
import { DEVICES } from '../devices/documents.ts';
import { CLOSED, KEYS, OPEN, REMEMBER_MS, keys } from '../keys/keys.ts';
import { describeInvalid, type Step } from './plan.ts';
import { MIGRATION_PROGRESS, type Progress } from './progress.ts';
import { NAMED_AT_MOST } from './scan.ts';
import { MigrationUnfinished } from './stops.ts';
import { SCHEMA, SCHEMA_VERSION, schema } from './version.ts';

/** Format 1 stores the bare hash. Its release cannot compare a hash of another length, and answers 500. */
export const OLDER_KEY = { secret_hash: { $regex: `^(?!${OPEN})(format-[0-9]+:)?[0-9a-f]{64}$` } };
export const CLOSED_KEY = { secret_hash: { $regex: `^${CLOSED}` } };
const TASK = `close the keys for format ${SCHEMA_VERSION}`;

export interface FenceOptions {
  /** How long a request that the older release has admitted may still run. Default: a second. */
  requestMs?: number;
}

export interface Fence {
  /** Comes after the validator of the keys, which stops the older release from making a key that is open to it. */
  close: Step;
  open: Step;
}

function relabel(label: string): Document[] {
  return [{ $set: { secret_hash: { $concat: [label, { $last: { $split: ['$secret_hash', ':'] } }] } } }];
}

export function fenceSteps(db: Db, validator: Document, { requestMs = 1000 }: FenceOptions): Fence {
  const closing = relabel(CLOSED);
  return {
    close: {
      description: 'close the API keys, so that every request is answered with a 5xx',
      async obstacles() {
        const invalid = [{ $match: { $nor: [validator] } }, { $limit: NAMED_AT_MOST }];
        const found = keys(db).aggregate([{ $match: OLDER_KEY }, ...closing, ...invalid]);
        return (await found.toArray()).map((key) => describeInvalid(KEYS, key));
      },
      async run(progress) {
        const { modifiedCount } = await keys(db).updateMany(OLDER_KEY, closing);
        if (modifiedCount > 0 || !progress.markOf(TASK)) await progress.save(TASK, Date.now());
        // An older migrator would open closed keys to its own release, but it refuses a newer version.
        await schema(db).updateOne(
          { _id: 'schema', version: { $lt: SCHEMA_VERSION } },
          { $set: { version: SCHEMA_VERSION, migrating: true } },
        );
        await waitUntil(Number(progress.markOf(TASK)!.reached) + REMEMBER_MS + requestMs, progress);
      },
    },
    open: {
      description: 'open the API keys to this release',
      obstacles: async () => [],
      run: () => keys(db).updateMany(CLOSED_KEY, relabel(OPEN)),
    },
  };
}

async function waitUntil(time: number, progress: Progress): Promise<void> {
  const needed = time - Date.now();
  const allowed = progress.waitMs() ?? Infinity;
  await sleep(Math.max(Math.min(needed, allowed), 0));
  if (allowed < needed) throw new MigrationUnfinished('The older release may still be answering requests.');
}

/** Fails for want of a right while the older release still serves, not once it has been shut out. */
export async function tryRights(db: Db): Promise<void> {
  const nothing = { _id: { $in: [] } };
  for (const name of [KEYS, SCHEMA, DEVICES, MIGRATION_PROGRESS])
    await db.collection(name).updateOne(nothing, { $unset: { nothing: true } });
}
