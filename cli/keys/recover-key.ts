import { Name } from '../../shared/records/fields.ts';
import { installKey } from '../../shared/store/keys/key-writes.ts';
import { readSchemaState, schemaProblem } from '../../shared/store/schema/version.ts';
import { CommandError, EXIT } from '../command-error.ts';
import { withDatabase } from '../open-database.ts';
import { printNewKey, type CreateOptions } from './manage-keys.ts';

export async function recoverKey(options: Pick<CreateOptions, 'name' | 'json'>): Promise<void> {
  const name = Name.safeParse(options.name).data;
  if (!name) throw new CommandError('--name must be one line of 1 to 200 characters.', EXIT.usage);
  const key = await withDatabase(async (db) => {
    const problem = schemaProblem(await readSchemaState(db));
    if (!problem) return installKey(db, name, 'admin');
    throw new CommandError(
      `The database ${db.databaseName} holds no ledger in this release's format. Check MONGODB_URI. ${problem}`,
    );
  });
  printNewKey(key, options);
}
