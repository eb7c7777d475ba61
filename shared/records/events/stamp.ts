import { sha256Hex } from '../../ledger/hash.ts';
import type { Tally } from '../devices/device.ts';
import type { DeviceWrite } from '../devices/submissions.ts';
import type { Key } from '../keys/key.ts';
import { refuseField, type Refusal } from '../refusal.ts';
import { CLOCK_TOLERANCE_MS } from '../time/order.ts';
import { actorOf, type Actor } from './actor.ts';
import type { ClockNote, Imported } from './facts.ts';

/** The hash that a retry is recognised by, and the hash of the request that it must repeat. */
export interface Idempotency {
  key: string;
  request: string;
  /** Of a run: its test's tally before it, so that a retry is answered without reading the device's past. */
  tally?: Tally;
}

/** An event holds this, so that a change to what is stored beside it shows. */
export function idempotencyHash({ key, request, tally }: Idempotency): string {
  const { attempts, last_pass } = tally ?? {};
  return sha256Hex(JSON.stringify([key, request, attempts, last_pass?.timestamp, last_pass?.seq]));
}

/** Who writes and when. The station and the role come from the key, never from the request. */
export interface Stamp {
  actor: Actor;
  /** Absent when it happens now. */
  occurred_at?: string;
  clock?: ClockNote;
  imported?: Imported;
  idempotency?: Idempotency;
  /** The hash of the device's last event, as the sender saw it. */
  head?: string;
  /** What is wrong with the request. It refuses any write but the news of a failure. */
  flaws?: Refusal[];
}

/** What is known of the clock that dated a write, beside the time that it gave. */
export interface SenderClock {
  /** How far it was ahead of the service's when it sent the request. */
  aheadMs?: number;
  /** The latest that the time can mean, where a file gave only a date or a repeated hour. */
  latest?: string;
}

export function stampOf(
  key: Key,
  { operator, occurred_at, imported }: DeviceWrite,
  sender: SenderClock = {},
): Stamp {
  const actor = actorOf(key, operator);
  if (imported && key.role === 'station') {
    const detail = 'A station cannot mark a record as imported. Use a quality or admin key.';
    throw refuseField(403, 'forbidden', 'imported', detail);
  }
  const stamp: Stamp = {
    actor,
    imported: imported ? { source: imported.source, operator: operator ?? undefined } : undefined,
    ...(occurred_at && dated(occurred_at, sender)),
  };
  if (key.role === 'station' && !(operator ?? key.operator)) {
    const detail = 'A station must say who operates it. Send "operator", or give its key a default operator.';
    stamp.flaws = [refuseField(400, 'operator_required', 'operator', detail), ...(stamp.flaws ?? [])];
  }
  return stamp;
}

/** A time far in the future is left out, so what is recorded despite it takes the service's own. */
function dated(
  occurred_at: string,
  { aheadMs = 0, latest }: SenderClock,
): Pick<Stamp, 'occurred_at' | 'clock' | 'flaws'> {
  const now = new Date();
  if (Date.parse(occurred_at) - now.getTime() > CLOCK_TOLERANCE_MS) {
    const cause = `${occurred_at} is more than 5 minutes ahead of the service's time, ${now.toISOString()}.`;
    const detail = `${cause} Check the station's clock and time zone.`;
    return { flaws: [refuseField(422, 'time_in_future', 'occurred_at', detail)] };
  }
  const ahead_ms = Math.abs(aheadMs) > CLOCK_TOLERANCE_MS ? aheadMs : undefined;
  return { occurred_at, clock: (ahead_ms ?? latest) ? { ahead_ms, latest } : undefined };
}

/** A key is scoped to the API key's name, so it outlives that key's rotation. */
export function idempotencyOf(keyName: string, key: string, request: string): Idempotency {
  return { key: sha256Hex(`${keyName}\n${key}`), request: sha256Hex(request) };
}
