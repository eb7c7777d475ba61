import { randomBytes } from 'node:crypto';
import type { ClientSession, Db } from 'mongodb';
import { INSTALLER, type Actor, type Role } from '../../records/events/actor.ts';
import { KEYS_STREAM, chainEvent, type Draft, type LedgerEvent } from '../../records/events/event.ts';
import { secretDigest } from '../../records/keys/digests.ts';
import {
  isActive,
  type KEY_EVENT_DATA,
  type Key,
  type KeyGrant,
  type KeyRequest,
} from '../../records/keys/key.ts';
import { Refusal, refuseField } from '../../records/refusal.ts';
import { later } from '../../records/time/instant.ts';
import { createStore } from '../database/store.ts';
import { inTurn, transact, withRetries } from '../database/transaction.ts';
import type { Writer } from '../devices/writes.ts';
import { events, readTip, storedEvent } from '../events.ts';
import { findEarlierEvent } from '../retries.ts';
import { keyIdOf, keyOf, keys, secretHash } from './keys.ts';
import { generateKeyId } from './secrets.ts';
import { checkSignerName } from './signer-names.ts';

export function generateSecret(): string {
  return `qcl_${generateKeyId()}_${randomBytes(32).toString('hex')}`;
}

export async function activeKeys(db: Db, role: Role): Promise<Key[]> {
  const unrevoked = await keys(db).find({ role, revoked_at: null }).toArray();
  return unrevoked.map(keyOf).filter((key) => isActive(key, new Date().toISOString()));
}

export function activeAdminKeys(db: Db): Promise<Key[]> {
  return activeKeys(db, 'admin');
}

type KeyEventType = keyof typeof KEY_EVENT_DATA;

export interface KeyChange<T extends KeyEventType = KeyEventType> {
  draft: Draft<T>;
  write(this: void, session: ClientSession): Promise<unknown>;
}

/**
 * Records what `decide` returns, if anything, and gives its event; to a retry, the event of the first sending.
 * The stream's end is read first, so its unique `seq` fails the change if any key changed meanwhile.
 */
export function changeKeys<T extends KeyEventType>(
  { store, stamp, deadline }: Writer,
  decide: (now: string) => Promise<KeyChange<T> | undefined>,
): Promise<LedgerEvent<T> | undefined> {
  async function attempt(): Promise<LedgerEvent<T> | undefined> {
    const tip = await readTip(store.db, KEYS_STREAM);
    const earlier = await findEarlierEvent(store.db, stamp.idempotency);
    if (earlier) return earlier as LedgerEvent<T>;
    // The event's time never steps back, and the stored document takes the same one.
    const now = later(new Date().toISOString(), tip?.recorded_at);
    const change = await decide(now);
    if (!change) return undefined;
    const event = chainEvent(KEYS_STREAM, tip, change.draft, { ...stamp, now });
    await transact(store, deadline, async (session) => {
      await events(store.db).insertOne(storedEvent(event as LedgerEvent, stamp.idempotency), { session });
      await change.write(session);
    });
    return event;
  }
  return inTurn(store, KEYS_STREAM, () => withRetries(deadline, attempt));
}

/**
 * `secretFor` gives the secret of a new key or, to a retry, that of the key with this id. Either must come
 * from `generateSecret` or `deriveSecret`.
 */
export async function issueKey(
  writer: Writer,
  { name, role, operator, expires_at }: KeyRequest,
  secretFor: (keyId?: string) => string,
): Promise<Key & { key: string }> {
  const { db } = writer.store;
  const event = await changeKeys<'key.created'>(writer, async (now) => {
    if (expires_at && expires_at <= now) {
      throw refuseField(422, 'already_expired', 'expires_at', `${expires_at} is past. Send a later time.`);
    }
    if (role === 'quality') await checkSignerName(db, name, 422);
    const secret = secretFor();
    const grant = {
      key_id: keyIdOf(secret)!,
      name,
      role,
      operator: operator ?? null,
      expires_at: expires_at ?? null,
    };
    const stored = {
      _id: grant.key_id,
      ...newKey(grant, now, writer.stamp.actor),
      secret_hash: secretHash(secret),
    };
    return {
      draft: { type: 'key.created', data: { ...grant, secret_digest: secretDigest(stored) } },
      write: (session) => keys(db).insertOne(stored, { session }),
    };
  });
  const { secret_digest, ...grant } = event!.data;
  const secret = secretFor(grant.key_id);
  if (secretDigest({ secret_hash: secretHash(secret) }) !== secret_digest) {
    const detail = `This request made key ${grant.key_id}, whose secret only the API key that asked can see again. Revoke it and create another.`;
    throw new Refusal(409, 'key_already_created', detail);
  }
  return { ...newKey(grant, event!.recorded_at, event!.actor), key: secret };
}

function newKey(
  { key_id, name, role, operator, expires_at }: KeyGrant,
  created_at: string,
  creator: Actor,
): Key {
  return {
    key_id,
    name,
    role,
    operator,
    expires_at,
    created_at,
    created_by: creator.operator,
    revoked_at: null,
  };
}

/**
 * Makes a key where there is none to act with: at a first start, or when all admin keys are lost.
 * `secret` lets an installer keep the key safely before it exists.
 */
export function installKey(
  db: Db,
  name: string,
  role: Role,
  secret = generateSecret(),
): Promise<Key & { key: string }> {
  const writer = {
    store: createStore(db.client, db),
    stamp: { actor: INSTALLER },
    deadline: Date.now() + 30_000,
  };
  return issueKey(writer, { name, role }, () => secret);
}

/** Revoking a key again changes nothing. */
export async function endKey(writer: Writer, _id: string): Promise<Key> {
  const { db } = writer.store;
  await changeKeys<'key.revoked'>(writer, async (revoked_at) => {
    const key = await keys(db).findOne({ _id });
    if (!key) throw new Refusal(404, 'unknown_key', `There is no key ${_id}. GET /keys lists them.`);
    if (key.revoked_at) return undefined;
    if (key.role === 'admin' && (await activeAdminKeys(db)).every(({ key_id }) => key_id === _id)) {
      throw new Refusal(409, 'last_admin_key', 'This is the last admin key. Create another one first.');
    }
    return {
      draft: { type: 'key.revoked', data: { key_id: _id, name: key.name } },
      write: (session) => keys(db).updateOne({ _id }, { $set: { revoked_at } }, { session }),
    };
  });
  writer.store.keys.delete(_id);
  return keyOf((await keys(db).findOne({ _id }))!);
}
