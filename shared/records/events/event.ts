import * as z from 'zod';
import { eventHash } from '../../ledger/hash.ts';
import { PUBLISHED } from '../catalog/definitions.ts';
import { Hash, Ordinal, Time } from '../fields.ts';
import { KEY_EVENT_DATA } from '../keys/key.ts';
import { later } from '../time/instant.ts';
import { Actor } from './actor.ts';
import * as facts from './facts.ts';
import { idempotencyHash, type Stamp } from './stamp.ts';

export const CATALOG_STREAM = 'catalog';
export const KEYS_STREAM = 'keys';
export const DEVICE_STREAM_PREFIX = 'device/';

const DEVICE_DATA = {
  'device.created': facts.Identity,
  'device.amended': facts.Amendment,
  'test.recorded': facts.TestFacts,
  'calibration.recorded': facts.CalibrationFacts,
  'history.added': facts.HistoryFacts,
  'entry.voided': facts.VoidFacts,
  'device.approved': facts.ApprovalFacts,
  'device.conceded': facts.ConcessionFacts,
  'component.installed': facts.Placement,
  'component.removed': facts.Removal,
  'component.changed': facts.ComponentChange,
};

/** Every type of event, with the schema of its `data`. */
export const EVENT_DATA = {
  ...DEVICE_DATA,
  'quantity.published': PUBLISHED.quantity,
  'test.published': PUBLISHED.test,
  'device_type.published': PUBLISHED.device_type,
  'equipment.published': PUBLISHED.equipment,
  'import_profile.published': PUBLISHED.import_profile,
  ...KEY_EVENT_DATA,
};

export type EventType = keyof typeof EVENT_DATA;
export type DeviceEventType = keyof typeof DEVICE_DATA;

/** The members that events of every type have. */
export const Envelope = z.strictObject({
  v: z.literal(1),
  stream: z.string().min(1),
  seq: Ordinal,
  prev: Hash.nullable(),
  occurred_at: Time,
  recorded_at: Time,
  actor: Actor,
  idempotency_hash: Hash.optional().meta({ description: 'Covers what is stored to recognise a retry.' }),
  hash: Hash,
});

/** An event before it has a place in a stream. */
export type Draft<T extends EventType = EventType> = {
  [Type in T]: { type: Type; data: z.infer<(typeof EVENT_DATA)[Type]> };
}[T];
export type LedgerEvent<T extends EventType = EventType> = z.infer<typeof Envelope> & Draft<T>;
export type DeviceEvent = LedgerEvent<DeviceEventType>;

export const Receipt = Envelope.pick({ stream: true, seq: true, hash: true, recorded_at: true }).meta({
  id: 'Receipt',
});
export type Receipt = z.infer<typeof Receipt>;

/** The end of a stream, as far as the next event needs it. */
export type Tip = Omit<Receipt, 'stream'>;

export function receiptOf({ stream, seq, hash, recorded_at }: Receipt): Receipt {
  return { stream, seq, hash, recorded_at };
}

export function deviceStream(did: string): string {
  return DEVICE_STREAM_PREFIX + did;
}

type Circumstances = Pick<Stamp, 'actor' | 'occurred_at' | 'idempotency'> & { now: string };

/** Makes a draft the next event of a stream. */
export function chainEvent<T extends EventType>(
  stream: string,
  tip: Tip | undefined,
  { type, data }: Draft<T>,
  { actor, now, occurred_at, idempotency }: Circumstances,
): LedgerEvent<T> {
  // Servers' clocks differ a little. Never stepping back keeps every `known_at` a prefix of the chain.
  const recorded_at = later(now, tip?.recorded_at);
  const event = {
    v: 1,
    stream,
    seq: (tip?.seq ?? 0) + 1,
    prev: tip?.hash ?? null,
    type,
    occurred_at: occurred_at ?? recorded_at,
    recorded_at,
    actor,
    data,
    ...(idempotency && { idempotency_hash: idempotencyHash(idempotency) }),
  };
  return Object.assign(event, { hash: eventHash(event) }) as LedgerEvent<T>;
}
