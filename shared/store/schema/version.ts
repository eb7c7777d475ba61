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

export const NEVER_MIGRATED: SchemaState = { version: 0 };

export function schema(db: Db): Collection<StoredSchema> {
  return db.collection(SCHEMA);
}

export async function readSchemaState(db: Db): Promise<SchemaState> {
  return (await schema(db).findOne({ _id: 'schema' })) ?? NEVER_MIGRATED;
}

/** Why this release must not use the database, and the cure. Undefined if it may. */
export function schemaProblem({ version, migrating }: SchemaState): string | undefined {
  const mismatch = `The database has schema version ${version}, and this release needs ${SCHEMA_VERSION}.`;
  if (version > SCHEMA_VERSION) return `${mismatch} Use a newer release.`;
  if (version < SCHEMA_VERSION) return `${mismatch} Run "qc-ledger migrate".`;
  const unfinished = `The migration to schema version ${version} is not finished.`;
  return migrating && `${unfinished} If it has stopped, run "qc-ledger migrate".`;
}

export function schemaOutdated(detail: string): Refusal {
  return new Refusal(503, 'schema_outdated', detail);
}

/** For whatever uses the records without an API key. A request's check is part of looking up its key. */
export async function requireCurrentSchema(db: Db): Promise<void> {
  const problem = schemaProblem(await readSchemaState(db));
  if (problem) throw schemaOutdated(problem);
}
