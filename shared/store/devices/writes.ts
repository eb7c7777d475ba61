import type { DeviceState } from '../../records/devices/device.ts';
import { deviceStream, type DeviceEventType, type Draft } from '../../records/events/event.ts';
import type { Stamp } from '../../records/events/stamp.ts';
import { foldCase } from '../../records/names.ts';
import { Refusal, refuseField } from '../../records/refusal.ts';
import { isDuplicate } from '../database/failures.ts';
import type { Store } from '../database/store.ts';
import { inTurn, withRetries } from '../database/transaction.ts';
import { DeviceBatch, type Recorded } from './batch.ts';
import { deviceAfter, replay, type Written } from './replay.ts';
import { saveBatch } from './save-batch.ts';

/** What a write needs of its request. */
export interface Writer {
  store: Store;
  stamp: Stamp;
  deadline: number;
}

/**
 * Reads the devices, lets `decide` append to them, and saves the result. `decide` runs again, on what
 * is stored then, whenever another writer was faster, and also when it lacked a part of the catalogue.
 *
 * A first attempt does not look for its idempotency key, which would cost every write a round trip:
 * a repeat shows itself by breaking the unique index, or by being refused.
 */
export function writeDevices<T extends DeviceEventType>(
  { store, stamp, deadline }: Writer,
  dids: [string, ...string[]],
  decide: (batch: DeviceBatch) => Recorded<T> | Promise<Recorded<T>>,
): Promise<Written<T>> {
  async function attempt(): Promise<Written<T>> {
    try {
      const { batch, decided } = await DeviceBatch.decide(store, dids, (read) => {
        if (stamp.head) checkHead(read.get(dids[0]), stamp.head);
        return decide(read);
      });
      await saveBatch(store, batch, deadline);
      return decided;
    } catch (error) {
      const mayBeRepeat = error instanceof Refusal || isDuplicate(error);
      const earlier = mayBeRepeat && stamp.idempotency && (await replay(store.db, stamp.idempotency));
      if (earlier) return earlier as Written<T>;
      throw error;
    }
  }
  return inTurn(store, deviceStream(foldCase(dids[0])), () => withRetries(deadline, attempt));
}

function checkHead({ head }: DeviceState, seen: string): void {
  if (seen === head.hash) return;
  const detail = `That is not the device's head, which is now event ${head.seq}. Review it again first.`;
  throw refuseField(409, 'stale_head', 'head', detail);
}

type DraftOf<T extends DeviceEventType> = (
  device: DeviceState,
  context: ReturnType<DeviceBatch['contextOf']>,
  batch: DeviceBatch,
) => Draft<T> | Promise<Draft<T>>;

/** Appends one event to a device that exists. */
export function recordEvent<T extends DeviceEventType>(
  writer: Writer,
  did: string,
  draftOf: DraftOf<T>,
): Promise<Written<T>> {
  return writeDevices<T>(writer, [did], async (batch) => {
    const draft = await draftOf(batch.get(did), batch.contextOf(writer.stamp), batch);
    return batch.append<T>(did, draft, writer.stamp);
  });
}

/** The same, for an answer that shows the device as it stood just after. A late retry must fold that again. */
export async function appendToDevice<T extends DeviceEventType>(
  writer: Writer,
  did: string,
  draftOf: DraftOf<T>,
): Promise<Recorded<T>> {
  const written = await recordEvent(writer, did, draftOf);
  return { event: written.event, device: await deviceAfter(writer.store.db, written) };
}
