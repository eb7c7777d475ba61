import type { DeviceEvent, LedgerEvent } from '../events/event.ts';
import type { HistoryType } from '../events/facts.ts';

const CHANGES_THE_DEVICE: Record<HistoryType, boolean> = {
  INFO: false,
  NOTE: false,
  FAIL: true,
  REWORK: true,
  HOLD: false,
  UNHOLD: false,
  SCRAP: true,
  SHIP: false,
  RETURN: true,
};

/** Whether an event of a device changes what a signature on it, or on an assembly above it, stood for. */
export function isWorkOn(did: string, event: DeviceEvent): boolean {
  switch (event.type) {
    case 'device.created':
    case 'device.approved':
      return false;
    case 'device.amended':
    case 'test.recorded':
    case 'calibration.recorded':
    case 'device.conceded':
    case 'entry.voided':
    case 'component.changed':
      return true;
    case 'history.added':
      return CHANGES_THE_DEVICE[event.data.type];
    case 'component.installed':
      return event.data.parent === did;
    case 'component.removed':
      return event.data.parent === did || event.data.returned === true;
  }
}

export type RemovalFacts = NonNullable<LedgerEvent<'component.changed'>['data']['removal']>;

/** What an event of a device says of a component that came out of it, at any depth. */
export function removalFrom(did: string, event: DeviceEvent): RemovalFacts | undefined {
  if (event.type === 'component.changed') return event.data.removal;
  return event.type === 'component.removed' && event.data.parent === did ? event.data : undefined;
}
