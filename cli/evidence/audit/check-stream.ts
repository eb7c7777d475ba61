import { chainFault, linkOf, type ChainHead } from '../../../shared/ledger/chain.ts';
import {
  CATALOG_STREAM,
  DEVICE_STREAM_PREFIX,
  EVENT_DATA,
  KEYS_STREAM,
  type DeviceEvent,
  type LedgerEvent,
} from '../../../shared/records/events/event.ts';
import { KEY_EVENT_DATA } from '../../../shared/records/keys/key.ts';
import { storedEvent } from '../../../shared/store/events.ts';
import type { DeviceRecord } from '../../../shared/store/log/stored-devices.ts';
import type { EventRecord } from '../../../shared/store/log/stored-events.ts';
import { checkDevice } from './check-device.ts';
import { differingMembers } from './differing-members.ts';
import type { Finding, Report } from './finding.ts';
import type { TypeVersions } from './type-versions.ts';

export interface StreamCheck {
  stream: string;
  add(record: EventRecord): void;
  /** `document` is the stored device, if there is one. */
  finish(document?: DeviceRecord): void;
}

/** Statistics find results by their type, in whatever stream, so one outside a device's would count unseen. */
function suitsItsStream({ stream, type }: LedgerEvent): boolean {
  if (!Object.hasOwn(EVENT_DATA, type)) return false;
  if (type in KEY_EVENT_DATA) return stream === KEYS_STREAM;
  return type.endsWith('.published') ? stream === CATALOG_STREAM : stream.startsWith(DEVICE_STREAM_PREFIX);
}

/** What is wrong with an event that matches its hash, in what the hash cannot see. */
function storedFault({ event, stored = {} }: EventRecord): Finding | undefined {
  const { seq } = event;
  const altered = (how: string): Finding => ({ code: 'event_altered', detail: `in event ${seq}, ${how}` });
  if (stored.disguised) return altered(stored.disguised);
  if (!suitsItsStream(event)) {
    return { code: 'event_misplaced', detail: `event ${seq} is of a type that this stream never holds` };
  }
  const { instruments, idempotency_hash } = stored;
  // An event of format 1 has an idempotency key and no hash of it.
  const expected = {
    instruments: storedEvent(event).instruments,
    idempotency: event.idempotency_hash ?? idempotency_hash,
  };
  const members = differingMembers(expected, { instruments, idempotency: idempotency_hash });
  if (members.length > 0) return altered(`the stored ${members.join(' and ')} changed`);
  const files = stored.missing_files?.join(', ');
  return files
    ? { code: 'file_missing', detail: `event ${seq} has attached ${files}, which is gone` }
    : undefined;
}

/** Checks one stream's chain and, for a device, its document. `onEvent` gets each event until the chain breaks. */
export function checkStream(
  stream: string,
  report: Report,
  types: TypeVersions,
  onEvent?: (event: LedgerEvent) => void,
): StreamCheck {
  const isDevice = stream.startsWith(DEVICE_STREAM_PREFIX);
  const events: LedgerEvent[] = [];
  let head: ChainHead | undefined;
  let broken = false;

  function faultOf(record: EventRecord): Finding | undefined {
    const fault = chainFault(head, linkOf(record.event));
    broken = fault !== undefined;
    if (fault) return fault;
    try {
      onEvent?.(record.event);
      return storedFault(record);
    } catch {
      return {
        code: 'event_altered',
        detail: `event ${record.event.seq} matches its hash, but is malformed`,
      };
    }
  }

  return {
    stream,
    add(record) {
      if (broken) return;
      const fault = faultOf(record);
      if (fault) report({ seq: record.event.seq, ...fault, stream });
      head = record.event;
      if (isDevice) events.push(record.event);
    },
    finish(document) {
      if (!isDevice) return;
      if (!document)
        report({ code: 'document_missing', stream, detail: 'the device has events but no document' });
      else if (!broken) checkDevice(events as DeviceEvent[], document, types, report);
    },
  };
}
