import type { DeviceEvent, Draft } from '../events/event.ts';
import type { HistoryType } from '../events/facts.ts';
import type { Device } from './device.ts';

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
    case 'component.removed':
      return event.data.parent === did;
  }
}

/** Tells an assembly of work below it. This moves its head, so that its own chain shows what a signer missed. */
export function componentChanged(
  assembly: Device,
  component: string,
  { seq, hash }: DeviceEvent,
): Draft<'component.changed'> {
  return { type: 'component.changed', data: { parent: assembly.did, component, head: { seq, hash } } };
}
