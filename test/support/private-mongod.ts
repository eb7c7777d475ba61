import { mkdtemp, rm, statfs } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startLocalMongod } from '../../cli/mongod/local-mongod.ts';

export interface PrivateMongod {
  /** A full-rights URI that names no database. It stays valid across restarts. */
  uri: string;
  /** SIGKILL is a crash. */
  stop(signal?: 'SIGTERM' | 'SIGKILL'): Promise<void>;
  /** Starts it again on the same port and data, and waits until it takes writes. */
  start(): Promise<void>;
  /** Ends it and deletes its data. */
  remove(): Promise<void>;
}

/** Memory, where Linux offers enough of it as a folder. Each new collection and index otherwise waits for the disk. */
export async function quickestFolder(): Promise<string> {
  const { bavail = 0, bsize = 0 } = await statfs('/dev/shm').catch(() => ({}));
  return bavail * bsize > 8 * 2 ** 30 ? '/dev/shm' : tmpdir();
}

/** A replica set for one caller alone, who may stop and start it. Fail points are allowed. */
export async function startPrivateMongod(parent = tmpdir()): Promise<PrivateMongod> {
  const directory = await mkdtemp(join(parent, 'qc-ledger-mongod-'));
  const options = { directory, cacheGb: 0.5, testCommands: true };
  let mongod = await startLocalMongod(options);
  const { uri } = mongod;
  return {
    uri,
    stop: (signal) => mongod.process.stop(signal),
    async start() {
      mongod = await startLocalMongod(options);
      if (mongod.uri !== uri) throw new Error("Another process took MongoDB's port while it was stopped.");
    },
    async remove() {
      await mongod.process.stop('SIGKILL');
      await rm(directory, { recursive: true, force: true });
    },
  };
}
