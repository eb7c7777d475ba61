import { join } from 'node:path';
import type { Db } from 'mongodb';
import { DEFAULT_DATABASE } from '../../shared/store/database/connection.ts';
import { PRIVILEGES } from '../../shared/store/database/privileges.ts';
import { migrate } from '../../shared/store/schema/migrate.ts';
import { checkBackup, restoreBackup } from '../backup/restore.ts';
import { CommandError, EXIT } from '../command-error.ts';
import { grantUsers, type RoleUris } from '../mongod/database-users.ts';
import { keepRunning } from '../mongod/keep-running.ts';
import { startLocalMongod } from '../mongod/local-mongod.ts';
import { replicaSetUri } from '../mongod/replica-set.ts';
import { openDatabase } from '../open-database.ts';
import { describeChange } from '../operations/migrate.ts';

/** Takes something to do when the server stops. The last that was given is done first. */
export type Defer = (cleanUp: () => unknown) => void;

export interface LocalDatabase {
  /** Open with full rights. */
  db: Db;
  ownerUri: string;
  uris: RoleUris;
}

/** Starts the directory's own mongod, and gives a URI with full rights. */
export async function startOwnDatabase(directory: string, defer: Defer): Promise<string> {
  const mongod = await startLocalMongod({ directory: join(directory, 'mongodb') });
  defer(keepRunning(mongod, console.error));
  return replicaSetUri(mongod.set, mongod.set.owner, DEFAULT_DATABASE);
}

/** The migrated database of MONGODB_URI, or else of a mongod of the server's own. A backup is loaded first. */
export async function openLocalDatabase(directory: string, defer: Defer): Promise<LocalDatabase> {
  const backup = await checkBackup(directory);
  const given = process.env.MONGODB_URI?.trim();
  const ownerUri = given || (await startOwnDatabase(directory, defer));
  const { client, db } = await openDatabase(ownerUri);
  defer(() => client.close());

  const { setName, msg } = await db.command({ hello: 1 });
  if (!setName && msg !== 'isdbgrid') {
    const cure = 'Start it with --replSet and run rs.initiate(), or unset MONGODB_URI.';
    throw new CommandError(
      `MONGODB_URI is a standalone mongod, which has no transactions. ${cure}`,
      EXIT.usage,
    );
  }
  if (backup) await restoreBackup(db, directory, backup);
  await migrate(db, { onChange: (change) => console.error(describeChange(change)) });
  const asOwner = Object.fromEntries(Object.keys(PRIVILEGES).map((role) => [role, ownerUri])) as RoleUris;
  return { db, ownerUri, uris: given ? asOwner : await grantUsers(db, ownerUri) };
}
