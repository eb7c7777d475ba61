import { MongoClient } from 'mongodb';
import { tsImport } from 'tsx/esm/api';

/** Starts one replica set for the whole run. Each test file makes its own database in it. */
export default async function startMongod() {
  // Jest does not compile what an ES module imports during global set-up.
  const { quickestFolder, startPrivateMongod } = await tsImport('./private-mongod.ts', import.meta.url);
  globalThis.sharedMongod = await startPrivateMongod(await quickestFolder());
  process.env.QC_TEST_MONGODB_URI = globalThis.sharedMongod.uri;
  // Each database has five users. This is the least work that MongoDB allows for a password's hash.
  const client = new MongoClient(globalThis.sharedMongod.uri);
  await client.db('admin').command({ setParameter: 1, scramSHA256IterationCount: 5000 });
  await client.close();
}
