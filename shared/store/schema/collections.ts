// Every collection, with the validator that makes the database refuse a malformed document.
import type { Document, IndexDescription } from 'mongodb';
import * as z from 'zod';
import { Hash, Ordinal, Time } from '../../records/fields.ts';
import { Key, KeyId } from '../../records/keys/key.ts';
import { DEVICES, DEVICE_INDEXES } from '../devices/documents.ts';
import { EVENTS, EVENT_INDEXES } from '../events.ts';
import { FILES } from '../files.ts';
import { CLOSED, KEYS, KEY_INDEXES, OPEN } from '../keys/keys.ts';
import { SIGNERS, StoredSigner } from '../keys/signers.ts';
import { LOG_CHECKPOINTS, LOG_ENTRIES, LOG_PROGRESS, LOG_SET_ASIDE } from '../log/documents.ts';
import { ENTRY_INDEXES } from '../log/entries.ts';
import { SET_ASIDE_INDEXES } from '../log/sealer-state.ts';
import { TESTED_DEVICE_INDEXES } from '../quality/result-indexes.ts';
import { ANSWERS } from '../retries.ts';
import { Bytes, shaped } from './json-schema.ts';
import { MIGRATION_PROGRESS, Mark } from './progress.ts';
import { DEVICE_VALIDATOR, EVENT_VALIDATOR } from './record-validators.ts';
import { SCHEMA, StoredSchema } from './version.ts';

export interface CollectionSpec {
  name: string;
  validator: Document;
  indexes: IndexDescription[];
}

const Index = z.int().min(0);
const SecretHash = z.string().regex(new RegExp(`^(${OPEN}|${CLOSED})[0-9a-f]{64}$`));

function plain(name: string, shape: z.ZodRawShape, indexes: IndexDescription[] = []): CollectionSpec {
  return { name, validator: shaped(z.strictObject(shape)), indexes };
}

export const COLLECTIONS: CollectionSpec[] = [
  { name: EVENTS, validator: EVENT_VALIDATOR, indexes: EVENT_INDEXES },
  { name: DEVICES, validator: DEVICE_VALIDATOR, indexes: [...DEVICE_INDEXES, ...TESTED_DEVICE_INDEXES] },
  plain(KEYS, { ...Key.shape, _id: KeyId, secret_hash: SecretHash }, KEY_INDEXES),
  plain(SIGNERS, StoredSigner.shape),
  plain(ANSWERS, { _id: Hash, request: Hash, status: z.int(), body: Bytes }),
  plain(FILES, { _id: Hash, bytes: Bytes, gzip: z.literal(true).optional(), stored_at: Time, key_id: KeyId }),
  plain(
    LOG_ENTRIES,
    { _id: Index, stream: z.string(), seq: Ordinal, hash: Hash, nodes: Bytes },
    ENTRY_INDEXES,
  ),
  plain(LOG_CHECKPOINTS, { _id: Index, origin: z.string(), note: z.string(), signed_at: Time }),
  plain(LOG_PROGRESS, {
    _id: z.string(),
    resume_token: z.unknown(),
    reconciling: z.boolean(),
    swept_to: z.strictObject({ stream: z.string(), seq: z.number() }),
    caught_up_at: Time,
  }),
  plain(
    LOG_SET_ASIDE,
    { _id: z.string(), code: z.string(), seq: z.number(), detail: z.string(), since: Time, checked_at: Time },
    SET_ASIDE_INDEXES,
  ),
  plain(MIGRATION_PROGRESS, Mark.shape),
  plain(SCHEMA, StoredSchema.shape),
];
