import { MinKey, type Db, type FindOptions } from 'mongodb';
import * as z from 'zod';
import { secretDigest } from '../../records/keys/digests.ts';
import { KEYS, OPEN, type StoredKey } from '../keys/keys.ts';
import { findAsStored, shown } from './as-stored.ts';

/** A key's document, with a digest in place of its secret's hash. */
export const KeyAsStored = z.strictObject({
  id: z.string(),
  key: z.looseObject({}),
  secret_digest: z.string().optional(),
  disguised: z.string().optional(),
});
export type KeyAsStored = z.infer<typeof KeyAsStored>;

/** They are read at once, because all must be from the snapshot that holds their stream's end. */
export async function readKeysAsStored(db: Db, snapshot: FindOptions): Promise<KeyAsStored[]> {
  const options = { ...snapshot, hint: '_id_', min: { _id: new MinKey() } };
  const found = await findAsStored<StoredKey>(db.collection(KEYS), {}, options);
  return found.map(({ document, disguised }) => {
    const { _id, secret_hash, ...key } = document;
    // A key with another label is open to another release, so it matches no digest.
    const isOpen = typeof secret_hash === 'string' && secret_hash.startsWith(OPEN);
    const secret_digest = isOpen ? secretDigest(document) : undefined;
    return { id: typeof _id === 'string' ? _id : `(${shown(_id)})`, key, secret_digest, disguised };
  });
}
