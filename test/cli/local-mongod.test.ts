import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { Db, MongoClient, MongoServerError } from 'mongodb';
import { findMongod } from '../../cli/mongod/find-mongod.ts';
import { startLocalMongod } from '../../cli/mongod/local-mongod.ts';
import { freePort, launchMongod } from '../../cli/mongod/mongod-process.ts';
import { ensureKeyFile } from '../../cli/mongod/replica-set.ts';
import { startRawServer } from './raw-server.ts';
import { scratchDirectory } from '../support/run-cli.ts';

let directory: string;
let cleanUps: (() => Promise<unknown>)[];

beforeEach(async () => {
  directory = await scratchDirectory();
  cleanUps = [() => rm(directory, { recursive: true })];
});

afterEach(async () => {
  jest.restoreAllMocks();
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

async function start() {
  const mongod = await startLocalMongod({ directory, cacheGb: 0.25 });
  const client = new MongoClient(mongod.uri, { w: 'majority' });
  cleanUps.push(
    () => mongod.process.stop('SIGKILL'),
    () => client.close(),
  );
  return { ...mongod, client, things: client.db('any').collection('things') };
}

test('after a crash the data is there, even if something else has taken the port', async () => {
  const first = await start();
  await first.things.insertOne({ kept: true });
  await first.client.close();
  await first.process.stop('SIGKILL');
  const squatter = await startRawServer(() => undefined, first.process.port);
  cleanUps.push(squatter.close);

  const second = await start();
  await second.things.insertOne({ kept: true });
  expect(second.process.port).not.toBe(first.process.port);
  expect(await second.things.countDocuments({ kept: true })).toBe(2);
});

test('a start waits for the previous mongod to let go of the data', async () => {
  const first = await start();
  await first.client.close();
  const starting = start();
  while (!(await readFile(join(directory, 'mongod.log'), 'utf8')).includes('DBPathInUse')) {
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  await first.process.stop();
  expect((await (await starting).things.insertOne({})).acknowledged).toBe(true);
});

test.each([
  ['the same port', false],
  ['another port', true],
])('a first start cut off before the owner was created carries on, on %s', async (_case, moved) => {
  const { path, series } = await findMongod();
  const [keyFile, port] = [join(directory, 'keyfile'), await freePort()];
  await ensureKeyFile(keyFile);
  const cutOff = await launchMongod({ binary: path, directory, port, keyFile, replicaSet: 'qc-ledger' });
  const client = new MongoClient(`mongodb://127.0.0.1:${port}`, { directConnection: true });
  const members = [{ _id: 0, host: `127.0.0.1:${port}` }];
  await client.db('admin').command({ replSetInitiate: { _id: 'qc-ledger', members } });
  await client.close();
  await cutOff.stop('SIGKILL');
  const state = { series, port: moved ? await freePort() : port, password: 'made-up' };
  await writeFile(join(directory, 'mongod.json'), JSON.stringify(state));
  // What MongoDB answers while it still loads its configuration, which it does too briefly to be met at will.
  const { command } = Db.prototype;
  let isLoading = true;
  jest.spyOn(Db.prototype, 'command').mockImplementation(async function (sent) {
    if (!sent.replSetReconfig || !isLoading) return command.call(this, sent);
    isLoading = false;
    throw new MongoServerError({ code: 109, message: 'The node is updating its configuration.' });
  });

  expect((await (await start()).things.insertOne({})).acknowledged).toBe(true);
  expect(isLoading).toBe(false);
});

test('a mongod of another major version never touches the data', async () => {
  const { path, version } = await findMongod();
  await writeFile(join(directory, 'mongod.json'), JSON.stringify({ series: '99.0', port: 1, password: 'x' }));
  jest.replaceProperty(process, 'env', { ...process.env, MONGOD_BINARY: path });
  await expect(start()).rejects.toThrow(`MongoDB ${version}, but the data directory was written by 99.0`);
  await expect(readFile(join(directory, 'mongod.log'))).rejects.toThrow('ENOENT');
});

test('a client without a login can read nothing', async () => {
  const client = new MongoClient(process.env.QC_TEST_MONGODB_URI!.replace(/\/\/.*@/, '//'));
  cleanUps.push(() => client.close());
  await expect(client.db('any').collection('things').findOne()).rejects.toThrow(/requires authentication/);
});
