// As much of a migration as one invocation has time for.
import { Logger } from '@aws-lambda-powertools/logger';
import { MongoServerError, type Db } from 'mongodb';
import { createConnection, type Connection } from '../../shared/store/database/connection.ts';
import { isUnavailable } from '../../shared/store/database/failures.ts';
import { activeAdminKeys, generateSecret, installKey } from '../../shared/store/keys/key-writes.ts';
import { keyIdOf, keys } from '../../shared/store/keys/keys.ts';
import { migrate } from '../../shared/store/schema/migrate.ts';
import { despiteOutages } from '../../shared/store/schema/outages.ts';
import { MigrationUnfinished } from '../../shared/store/schema/stops.ts';
import { readDatabaseUri } from '../lambda/database-uri.ts';
import { requireVariable } from '../lambda/environment.ts';
import { writeSecret } from '../lambda/secrets-manager.ts';

/** No endpoint's function runs for longer. */
const LONGEST_REQUEST_MS = 29_000;
/** The rest of a turn is for the batch or slice that is under way. */
const WORKING_SHARE = 0.75;
/** By then the database hangs. A function that Lambda had to end would fail the deploy. */
const WAITING_SHARE = 0.95;
const UNAUTHORIZED = 13;

const logger = new Logger();

/** Atlas Free and Flex say it in words of their own. */
function isRightMissing(error: unknown): boolean {
  return (
    error instanceof MongoServerError &&
    (error.code === UNAUTHORIZED || /not allowed to do action/.test(error.message))
  );
}

/** The secret is written first: a key that existed but was kept nowhere would stop a second try making one. */
async function makeAdminKey(db: Db, secret: string): Promise<void> {
  // An attempt whose reply was lost may have made it.
  if (await keys(db).findOne({ _id: keyIdOf(secret) })) return;
  await writeSecret(requireVariable('QC_ADMIN_KEY_SECRET'), secret);
  const { key_id } = await installKey(db, 'first-admin', 'admin', secret);
  logger.info('Made an admin key', { key_id });
}

/** Gives the steps that finished the migration, or nothing if it needs another turn. */
export async function takeTurn(allowedMs: number, needsAdminKey: boolean): Promise<string[] | undefined> {
  const deadline = Date.now() + allowedMs * WORKING_SHARE;
  const secret = generateSecret();
  let connection: Connection | undefined;

  async function attempt(onProgress: () => void): Promise<string[]> {
    // Each attempt logs in afresh, for a password or a role may be new.
    await connection?.close();
    // An index may take longer to build than any request.
    connection = createConnection(readDatabaseUri, { socketTimeoutMS: 0 });
    const db = await connection.db();
    const steps = await migrate(db, {
      deadline,
      onProgress,
      requestMs: LONGEST_REQUEST_MS,
      onChange: (change) => logger.warn('The new rules judge a device differently', { ...change }),
    });
    logger.info('Migrated', { steps });
    if (needsAdminKey || (await activeAdminKeys(db)).length === 0) await makeAdminKey(db, secret);
    return steps;
  }

  let timer: NodeJS.Timeout | undefined;
  const hung = new Promise<never>((_, reject) => {
    const stop = new MigrationUnfinished('The database has not answered.');
    timer = setTimeout(reject, allowedMs * WAITING_SHARE, stop);
  });
  try {
    const migrated = despiteOutages(attempt, {
      deadline,
      mayPass: (error) => isUnavailable(error) || isRightMissing(error),
      onRetry: (error) => logger.warn('The migration will be tried again', { cause: String(error) }),
    });
    return await Promise.race([migrated, hung]);
  } catch (cause) {
    if (isRightMissing(cause)) {
      const cure = 'Give its database user the rights in shared/store/database/privileges.ts';
      throw new Error(`The migrator lacks a right. ${cure}, then deploy again. ${String(cause)}`, { cause });
    }
    if (!(cause instanceof MigrationUnfinished)) throw cause;
    logger.info('The migration needs another turn', { cause: cause.message });
    return undefined;
  } finally {
    clearTimeout(timer);
    await connection?.close();
  }
}
