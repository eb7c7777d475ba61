import type { Db } from 'mongodb';
import { sha256Hex } from '../../ledger/hash.ts';
import { historyAdded } from '../../records/devices/history-draft.ts';
import { isHeldFor, type Holds, type HoldsSubmission } from '../../records/devices/holds.ts';
import { deviceStream, receiptOf, type Receipt } from '../../records/events/event.ts';
import type { Idempotency } from '../../records/events/stamp.ts';
import { foldCase } from '../../records/names.ts';
import { Refusal } from '../../records/refusal.ts';
import { withRetries } from '../database/transaction.ts';
import { findByIdempotency } from '../events.ts';
import { findEarlierEvent } from '../retries.ts';
import { DeviceBatch } from './batch.ts';
import { saveBatch } from './save-batch.ts';
import type { Writer } from './writes.ts';

/** Puts on hold, in one transaction, each device that is not held with these notes. A retry gets the first answer. */
export function recordHolds({ store, stamp, deadline }: Writer, body: HoldsSubmission): Promise<Holds> {
  const { idempotency } = stamp;

  function hold(batch: DeviceBatch): { dids: string[]; receipts: Receipt[] } {
    const dids = storedDids(batch, body.dids);
    const receipts = dids
      .filter((did) => !isHeldFor(batch.get(did), body.notes))
      .map((did, place) => {
        const own = idempotency && place > 0 ? idempotencyFor(did, idempotency) : idempotency;
        const draft = historyAdded(batch.get(did), batch.contextOf(stamp), {
          type: 'HOLD',
          notes: body.notes,
        });
        return receiptOf(batch.append(did, draft, { ...stamp, idempotency: own }).event);
      });
    return { dids, receipts };
  }

  return withRetries(deadline, async () => {
    const { batch, decided } = await DeviceBatch.decide(store, body.dids, hold);
    // Asked after the devices were read: if they were held by another sending of this request, that shows.
    const earlier = idempotency && (await earlierReceipts(store.db, idempotency, decided.dids));
    if (!earlier) await saveBatch(store, batch, deadline);
    return answerOf(decided.dids, earlier ?? decided.receipts);
  });
}

/** Each device once, as its did was first written. Refuses the request if any does not exist. */
function storedDids(batch: DeviceBatch, sent: string[]): string[] {
  const errors = sent.flatMap((did, place) =>
    batch.find(did) ? [] : { field: `dids[${place}]`, message: `There is no device "${did}".` },
  );
  if (!errors[0]) return [...new Set(sent.map((did) => batch.get(did).did))];
  const others = errors.length > 1 ? ` "errors" lists all ${errors.length} that are unknown.` : '';
  const detail = `${errors[0].message}${others} Nothing was held: mend "dids" and send it again.`;
  throw new Refusal(422, 'unknown_device', detail, { errors });
}

/** A key belongs to one event. The first hold takes the request's, and the others one that is made from it. */
function idempotencyFor(did: string, { key, request }: Idempotency): Idempotency {
  return { key: sha256Hex(JSON.stringify([key, foldCase(did)])), request };
}

async function earlierReceipts(db: Db, sent: Idempotency, dids: string[]): Promise<Receipt[] | undefined> {
  const first = await findEarlierEvent(db, sent);
  if (!first) return undefined;
  const keys = dids.map((did) => idempotencyFor(did, sent).key);
  return [first, ...(await findByIdempotency(db, keys, { data: 0 })).values()].map(receiptOf);
}

function answerOf(dids: string[], receipts: Receipt[]): Holds {
  const byStream = new Map(receipts.map((receipt) => [receipt.stream, receipt]));
  const held = dids.filter((did) => byStream.has(deviceStream(did)));
  return {
    held,
    already_held: dids.filter((did) => !byStream.has(deviceStream(did))),
    receipts: held.map((did) => byStream.get(deviceStream(did))!),
  };
}
