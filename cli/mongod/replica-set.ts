import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { MongoClient, MongoNetworkError, type Db, type Document } from 'mongodb';
import { CommandError, EXIT, codeOf } from '../command-error.ts';
import { writePrivateFile } from '../private-file.ts';
import { LOOPBACK } from './mongod-process.ts';

export interface Login {
  username: string;
  password: string;
}

export interface ReplicaSet {
  name: string;
  /** The members' loopback ports. */
  ports: number[];
  /** The full-rights user, kept in the `admin` database. */
  owner: Login;
  /** MongoDB's own replica set `settings`, such as `electionTimeoutMillis`. */
  settings?: Document;
}

const AUTHENTICATION_FAILED = 18;
const ALREADY_INITIALIZED = 23;
const CONFIGURATION_IN_PROGRESS = 109;
const ELECTION_WAIT_MS = 120_000;
const FORMING_TRIES = 50;

export async function ensureKeyFile(path: string): Promise<void> {
  if (!existsSync(path)) await writePrivateFile(path, randomBytes(48).toString('base64'));
}

/** Connects as a user of the `admin` database, with `database` as the default one. */
export function replicaSetUri(set: ReplicaSet, login: Login, database = ''): string {
  const user = `${encodeURIComponent(login.username)}:${encodeURIComponent(login.password)}`;
  const hosts = set.ports.map((port) => `${LOOPBACK}:${port}`).join(',');
  return `mongodb://${user}@${hosts}/${database}?replicaSet=${set.name}&authSource=admin`;
}

async function onMember<T>(
  port: number,
  auth: Login | undefined,
  work: (admin: Db) => Promise<T>,
): Promise<T> {
  const client = new MongoClient(`mongodb://${LOOPBACK}:${port}`, { directConnection: true, auth });
  try {
    return await work(client.db('admin'));
  } finally {
    await client.close();
  }
}

/** Waits for an election, and gives the winner's port. Every port must have a running member. */
export async function waitForPrimary(ports: number[]): Promise<number> {
  const deadline = Date.now() + ELECTION_WAIT_MS;
  while (Date.now() < deadline) {
    for (const port of ports) {
      const hello = await onMember(port, undefined, (admin) => admin.command({ hello: 1 }));
      if (hello.isWritablePrimary) return port;
    }
    await sleep(50);
  }
  throw new CommandError('MongoDB elected no primary. Its mongod.log says why.', EXIT.unreachable);
}

/** The owner exists only once the set is formed, so a login that works means that all was done. */
async function isFormed(port: number, owner: Login): Promise<boolean> {
  try {
    await onMember(port, owner, (admin) => admin.command({ ping: 1 }));
    return true;
  } catch (error) {
    if (codeOf(error) === AUTHENTICATION_FAILED) return false;
    throw error;
  }
}

/**
 * Makes running members into a replica set with a primary and an owner. It carries on from wherever
 * an earlier call was cut off, and follows members that have moved to other ports.
 */
export async function formReplicaSet(set: ReplicaSet): Promise<void> {
  for (let tried = 1; ; tried += 1) {
    try {
      return await formOnce(set);
    } catch (error) {
      // A member that finds itself on another port leaves its set, and drops every connection as it does.
      // One that has just started takes no new configuration until it has loaded its own.
      const isPassing = error instanceof MongoNetworkError || codeOf(error) === CONFIGURATION_IN_PROGRESS;
      if (!isPassing || tried === FORMING_TRIES) throw error;
      await sleep(100);
    }
  }
}

async function formOnce(set: ReplicaSet): Promise<void> {
  const first = set.ports[0]!;
  const members = set.ports.map((port, _id) => ({ _id, host: `${LOOPBACK}:${port}` }));

  if (await isFormed(first, set.owner)) {
    await onMember(first, set.owner, (admin) => moveMembers(admin, members));
    await waitForPrimary(set.ports);
    return;
  }

  // Until it has a user, MongoDB lets a loopback client form the set and create the first one.
  await onMember(first, undefined, async (admin) => {
    try {
      await admin.command({ replSetInitiate: { _id: set.name, members, settings: set.settings ?? {} } });
    } catch (error) {
      if (codeOf(error) !== ALREADY_INITIALIZED) throw error;
      await moveMembers(admin, members, { _id: set.name, version: 1 });
    }
  });
  await onMember(await waitForPrimary(set.ports), undefined, (admin) =>
    admin.command({ createUser: set.owner.username, pwd: set.owner.password, roles: ['root'] }),
  );
}

async function moveMembers(admin: Db, members: { host: string }[], base?: Document): Promise<void> {
  const stored = admin.client.db('local').collection('system.replset');
  const config = base ?? (await stored.findOne({}, { readPreference: 'nearest' }))!;
  const hosts = (list: { host: string }[] = []): string => list.map(({ host }) => host).join();
  if (hosts(config.members) === hosts(members)) return;
  const { term: _term, ...kept } = config;
  await admin.command({ replSetReconfig: { ...kept, members }, force: true });
}
