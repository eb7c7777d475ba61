import type { DeviceWrite } from '../records/devices/submissions.ts';
import { stampOf, type SenderClock } from '../records/events/stamp.ts';
import { Refusal } from '../records/refusal.ts';
import type { Exchange } from './exchange.ts';
import { requestIdempotency } from './idempotency.ts';
import { senderClockOf } from './sender-clock.ts';

type Body = DeviceWrite & { prepared_by?: string; head?: string | null };

/** Says who writes, at which station and when, from the key and the server's clock. */
export function auditStamp(exchange: Exchange): void {
  const { endpoint, call } = exchange;
  if (endpoint.method === 'GET' || !call.key) return;
  call.idempotency = requestIdempotency(exchange);
  if (endpoint.input.body === 'bytes') return;
  const { operator, prepared_by, occurred_at, imported, head } = (call.body ?? {}) as Body;
  const flaws: Refusal[] = exchange.mended ? [exchange.mended] : [];
  let sender: SenderClock = {};
  try {
    sender = senderClockOf(call);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    flaws.push(error);
  }
  // A clock that cannot say what time it is dates nothing.
  const dated = flaws.some((flaw) => flaw !== exchange.mended) ? undefined : occurred_at;
  const stamp = stampOf(
    call.key,
    { operator: operator ?? prepared_by, occurred_at: dated, imported },
    sender,
  );
  flaws.push(...(stamp.flaws ?? []));
  if (flaws[0] && !endpoint.recordsFailures) throw flaws[0];
  call.stamp = Object.assign(stamp, { flaws, idempotency: call.idempotency, head: head ?? undefined });
}
