import type { Collection, Db } from 'mongodb';
import * as z from 'zod';
import { Ordinal } from '../../records/fields.ts';
import { Refusal } from '../../records/refusal.ts';

export const SCHEMA = 'schema';

/**
 * The format that this release reads and writes. Raise it with any change to a collection, a validator, an index,
 * or what a device's events fold to: the migration then shuts out older releases and folds every device again.
 */
export const SCHEMA_VERSION = 3;

export const StoredSchema = z.strictObject({
  _id: z.literal('schema'),
  version: Ordinal,
  /** Present from when the older release is shut out until all is in the format of `version`. */
  migrating: z.literal(true).optional(),
});
export type StoredSchema = z.infer<typeof StoredSchema>;
export type SchemaState = Omit<StoredSchema, '_id'>;

export function schema(db: Db): Collection<StoredSchema> {
  return db.collection(SCHEMA);
}

/** The version is 0 before the first migration. */
export async function readSchemaState(db: Db): Promise<SchemaState> {
  return (await schema(db).findOne({ _id: 'schema' })) ?? { version: 0 };
}

export function isCurrent({ version, migrating }: SchemaState): boolean {
  return version === SCHEMA_VERSION && !migrating;
}

/** Tells an operator why this release must not use the database, and the cure. Undefined if it may. */
export function schemaProblem(state: SchemaState): string | undefined {
  if (isCurrent(state)) return undefined;
  const { version } = state;
  if (version === SCHEMA_VERSION)
    return `The migration to schema version ${version} is not finished. If it has stopped, run "qc-ledger migrate".`;
  const cure = version > SCHEMA_VERSION ? 'Use a newer release.' : 'Run "qc-ledger migrate".';
  return `The database has schema version ${version}, and this release needs ${SCHEMA_VERSION}. ${cure}`;
}

/** For whatever uses the records without an API key. A request's check is part of looking up its key. */
export async function requireCurrentSchema(db: Db): Promise<void> {
  const problem = schemaProblem(await readSchemaState(db));
  if (problem) throw new Refusal(503, 'schema_outdated', problem);
}
