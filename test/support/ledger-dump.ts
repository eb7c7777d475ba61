import { createPrivateKey } from 'node:crypto';
import { BSON } from 'mongodb';
import { openDatabase } from '../../cli/open-database.ts';
import { newDatabaseUri } from './run-cli.ts';

/** The dumps are signed with the Ed25519 key whose seed is all zeros. */
export const DUMP_KEY = createPrivateKey({
  key: Buffer.from(`302e020100300506032b657004220420${'00'.repeat(32)}`, 'hex'),
  format: 'der',
  type: 'pkcs8',
});

/** Makes a new database of dumped collections, with their validators and indexes, and gives its URI. */
export async function restoreDump(collections, uri = newDatabaseUri()) {
  const { client, db } = await openDatabase(uri);
  for (const { name, options, indexes, documents } of BSON.EJSON.deserialize(collections, {
    relaxed: false,
  })) {
    const collection = await db.createCollection(name, options);
    await db.command({ createIndexes: name, indexes });
    if (documents.length > 0) await collection.insertMany(documents);
  }
  await client.close();
  return uri;
}
