import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../cli/mongod/mongod-process.ts';
import { openDatabase } from '../../cli/open-database.ts';
import { pythonTool } from '../../scripts/python-tool.mjs';
import { releasedTree } from '../support/released-tree.ts';
import { startServe } from '../support/run-cli.ts';
import { httpClient } from './http-client.ts';
import { CATALOG } from './workload.ts';

/** The format of the release that the benchmarks compare with, and upgrade from. */
export const LAST_RELEASE = 2;

/** One mongod, and a way to have things stopped when a section ends. */
export interface Bench {
  uri: string;
  mongodPid: number;
  scratch: string;
  defer(cleanUp: () => unknown): void;
}

export type Ledger = Awaited<ReturnType<typeof startLedger>>;

/** `qc-ledger serve` with its sealer paused, on a new database with the workload's catalogue. */
async function serveCatalog(bench: Bench, name: string, start: typeof startServe) {
  const uri = bench.uri.replace('/?', `/${name}?`);
  const server = await start({ args: ['--empty', '--seal-every', '0'], env: { MONGODB_URI: uri } });
  bench.defer(server.remove);
  const { url, keys } = server.local;
  const quality = httpClient(url, keys.quality);
  for (const [path, body] of Object.entries(CATALOG)) await quality('PUT', path, body);
  return { ...server, uri, quality, send: httpClient(url, keys.station) };
}

/** The working tree's service, and a connection to its database. */
export async function startLedger(bench: Bench, name: string) {
  const server = await serveCatalog(bench, name, startServe);
  const { client, db } = await openDatabase(server.uri);
  bench.defer(() => client.close());
  return { ...server, db };
}

/** The last release's service, started by that commit's own test support. */
export async function startReleasedLedger(bench: Bench, name: string) {
  const released = await import(join(await releasedTree(LAST_RELEASE), 'test/support/run-cli.ts'));
  return serveCatalog(bench, name, released.startServe);
}

async function startServer({ uri, defer }: Bench, command: string, argsOf: (port: number) => string[]) {
  const port = await freePort();
  const env = { ...process.env, MONGODB_URI: uri, PYTHONDONTWRITEBYTECODE: '1' };
  const child = spawn(command, argsOf(port), { env, stdio: ['ignore', 'ignore', 'inherit'] });
  const closed = once(child, 'close');
  defer(() => child.kill() && closed);
  while (child.exitCode === null) {
    const socket = connect(port, '127.0.0.1');
    if (await once(socket, 'connect').catch(() => sleep(100))) {
      socket.destroy();
      return httpClient(`http://127.0.0.1:${port}`);
    }
  }
  throw new Error(`${command} did not start.`);
}

export const startPlain = (bench: Bench) =>
  startServer(bench, pythonTool('gunicorn', 'gunicorn', 'flask', 'pymongo'), (port) => [
    ...['--workers', '2', '--threads', '8', '--bind', `127.0.0.1:${port}`, '--log-level', 'warning'],
    ...['--chdir', join(import.meta.dirname, 'plain'), 'app:app'],
  ]);

export const startFloor = (bench: Bench) =>
  startServer(bench, process.execPath, (port) => [
    ...['--import', 'tsx', join(import.meta.dirname, 'floor-server.ts'), String(port)],
  ]);
