// Which version of its type a shipped device may be held to. The catalogue's stream is read before any device's.
import type { LedgerEvent } from '../../../shared/records/events/event.ts';
import { foldCase } from '../../../shared/records/names.ts';
import { shifted } from '../../../shared/records/time/instant.ts';
import { CLOCK_TOLERANCE_MS } from '../../../shared/records/time/order.ts';

export interface TypeVersions {
  add(this: void, event: LedgerEvent): void;
  /** `stored`, if that version can have been in force at the time. Otherwise the one that was. */
  inForce(type: string, time: string, stored: unknown): number;
}

export function typeVersions(): TypeVersions {
  const started = new Date().toISOString();
  const published = new Map<string, string[]>();
  return {
    add({ type, data, recorded_at }) {
      if (type !== 'device_type.published') return;
      published.set(foldCase(data.name), [...(published.get(foldCase(data.name)) ?? []), recorded_at]);
    },
    inForce(type, time, stored) {
      const times = published.get(foldCase(type)) ?? [];
      const versionAt = (at: string): number => Math.max(1, times.filter((each) => each <= at).length);
      // A shipment may not have seen a publication that was under way, and this audit one that has been made since.
      const least = versionAt(shifted(time, -CLOCK_TOLERANCE_MS));
      const most =
        shifted(time, CLOCK_TOLERANCE_MS) > started || times.length === 0 ? Infinity : versionAt(time);
      return typeof stored === 'number' && least <= stored && stored <= most ? stored : versionAt(time);
    },
  };
}
