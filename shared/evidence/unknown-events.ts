// A file may come from a later release than its verifier. Its proofs still hold, but its meaning may not be known.
import type { DeviceEvent, DeviceEventType } from '../records/events/event.ts';
import { HISTORY_TYPES } from '../records/events/facts.ts';
import type { VerifiedChain } from './verify-evidence.ts';

/** A sealed event that this release cannot interpret. */
export interface UnknownEvent {
  stream: string;
  seq: number;
  /** Its type, and for a history entry also the entry's. */
  type: string;
}

/** Add a type only once the report and its warnings show all that an event of it means for a device. */
const INTERPRETED: Record<DeviceEventType, true> = {
  'device.created': true,
  'device.amended': true,
  'test.recorded': true,
  'calibration.recorded': true,
  'history.added': true,
  'entry.voided': true,
  'device.approved': true,
  'device.conceded': true,
  'component.installed': true,
  'component.removed': true,
  'component.changed': true,
};
const MOST_NAMED = 10;

function unknownTypeOf({ type, data }: DeviceEvent): string | undefined {
  if (!Object.hasOwn(INTERPRETED, type)) return String(type);
  return type === 'history.added' && !HISTORY_TYPES.includes(data.type) ? `${type} ${data.type}` : undefined;
}

export function unknownEventsIn(chains: VerifiedChain[]): UnknownEvent[] {
  return chains.flatMap(({ stream, sealed }) =>
    sealed.flatMap((event) => {
      const type = unknownTypeOf(event);
      return type === undefined ? [] : { stream, seq: event.seq, type };
    }),
  );
}

/** `unknown` must not be empty. */
export function unknownEventsWarning(unknown: UnknownEvent[]): string {
  const named = unknown
    .slice(0, MOST_NAMED)
    .map(({ stream, seq, type }) => `event ${seq} of ${stream} (${type})`);
  const more = unknown.length > named.length ? ` and ${unknown.length - named.length} more` : '';
  return `NOT UNDERSTOOD: this release cannot interpret ${named.join(', ')}${more}. Such an event may change which results, coefficients, components and signatures stand. Verify the file with a later release of qc-ledger.`;
}
