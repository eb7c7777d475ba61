import { timingSafeEqual } from 'node:crypto';
import type { Collection, Db, IndexDescription } from 'mongodb';
import { sha256Hex } from '../../ledger/hash.ts';
import type { Key } from '../../records/keys/key.ts';
import { Refusal } from '../../records/refusal.ts';
import type { Store } from '../database/store.ts';
import { beyond, direction, type Window } from '../database/window.ts';
import { SCHEMA_VERSION, isCurrent, schema, type SchemaState } from '../schema/version.ts';

export const KEYS = 'keys';

/** Stands before a stored key's hash, and names the only format whose release may serve it. */
export const OPEN = `format-${SCHEMA_VERSION}:`;
/** Stands there instead while a migration changes the format. */
export const CLOSED = 'closed:';

/** A key holds 256 random bits, so a fast hash hides it as well as a slow one. */
export type StoredKey = Key & { _id: string; secret_hash: string };

export const KEY_INDEXES: IndexDescription[] = [{ name: 'by_role', key: { role: 1, revoked_at: 1 } }];

/** A revocation must hold everywhere within 5 seconds. */
export const REMEMBER_MS = 4000;
const SECRET = /^qcl_([0-9a-f]{16})_[0-9a-f]{64}$/;

export function keys(db: Db): Collection<StoredKey> {
  return db.collection(KEYS);
}

/** A stored key's `secret_hash`. */
export function secretHash(secret: string): string {
  return OPEN + sha256Hex(secret);
}

export function keyOf({ _id, secret_hash, ...key }: StoredKey): Key {
  return key;
}

/** The id that a secret carries; undefined if it does not have the form of a key. */
export function keyIdOf(secret: string): string | undefined {
  return SECRET.exec(secret)?.[1];
}

/**
 * Every request passes here, so none is served from a database in another format, or between two. The schema's
 * state comes in the key's round trip, and is trusted for as long as the key is remembered.
 */
async function readKey(db: Db, _id: string): Promise<StoredKey | null> {
  const [state] = await schema(db)
    .aggregate<SchemaState & { found: StoredKey[] }>([
      { $match: { _id: 'schema' } },
      { $lookup: { from: KEYS, pipeline: [{ $match: { _id } }], as: 'found' } },
    ])
    .toArray();
  const key = state?.found[0] ?? null;
  // In a database that is not migrated, a key's absence proves nothing, and a station would drop a 401.
  if (state && isCurrent(state) && (!key || key.secret_hash.startsWith(OPEN))) return key;
  const cause = `The database is not in this release's format ${SCHEMA_VERSION}: an upgrade is under way, or is needed.`;
  throw new Refusal(503, 'schema_outdated', `${cause} Send the request again later.`);
}

/** The key that a secret belongs to, revoked and expired ones included. */
export async function findKey(store: Store, secret: string): Promise<Key | undefined> {
  const _id = keyIdOf(secret);
  if (!_id) return undefined;
  let remembered = store.keys.get(_id);
  // The wall clock, because it also runs while a container is frozen.
  if (!remembered || remembered.until <= Date.now()) {
    remembered = { until: Date.now() + REMEMBER_MS, key: readKey(store.db, _id) };
    store.keys.set(_id, remembered);
  }

  let key: StoredKey | null = null;
  try {
    key = await remembered.key;
  } finally {
    if (!key) store.keys.delete(_id);
  }
  const matches = key && timingSafeEqual(Buffer.from(key.secret_hash), Buffer.from(secretHash(secret)));
  return matches ? keyOf(key!) : undefined;
}

export async function readKeys(db: Db, window: Window<string>): Promise<Key[]> {
  const options = { sort: { _id: direction(window) }, limit: window.size, batchSize: window.size + 1 };
  return (await keys(db).find(beyond('_id', window), options).toArray()).map(keyOf);
}
