import type { Concession } from '../../shared/records/devices/device.ts';
import { concessionEntry, type Void } from '../../shared/records/devices/entries.ts';
import type { DeviceEvent } from '../../shared/records/events/event.ts';
import { momentOf } from '../../shared/records/time/order.ts';
import {
  amendmentLines,
  blockerText,
  consequenceLines,
  removalLines,
  reservationsOf,
} from '../../shared/records/wording.ts';

export function when(time: string): string {
  return time.slice(0, 19).replace('T', ' ');
}

/** An event's place in the order of the line, and its sender's date if that lay ahead. */
export function occurred(event: DeviceEvent): string {
  const [counted, stated] = [when(momentOf(event).timestamp), when(event.occurred_at)];
  return counted === stated ? counted : `${counted} (dated ${stated} by its sender)`;
}

export function voidText(voiding: Void): string {
  return `VOIDED by ${who(voiding)} (event ${voiding.seq}): ${voiding.data.reason}`;
}

export function concessionText({ reference, signer, signed_at, seq, reason, blockers }: Concession): string {
  return [
    `Concession ${reference}, signed by ${signer} on ${when(signed_at)} (event ${seq}).`,
    `Reason: ${reason}`,
    ...blockers.map((blocker) => `It covers: ${blockerText(blocker)}`),
  ].join('\n');
}

export function who({ actor, data }: DeviceEvent): string {
  const own = actor.station ? `${actor.operator} at ${actor.station}` : actor.operator;
  if (!data.imported) return own;
  const { source, operator = actor.operator, station = actor.station } = data.imported;
  const whose = operator === actor.operator ? '' : ` for ${operator}`;
  const where = station === actor.station ? '' : ` at ${station}`;
  return `${own}, imported from ${source}${whose}${where}`;
}

/** What an event says, unless it is a test or a calibration, which have sections of their own. */
export function storyOf(event: DeviceEvent): string | undefined {
  switch (event.type) {
    case 'device.created':
      return `Created as ${event.data.device_type}.`;
    case 'device.amended':
      return `Amended. ${amendmentLines(event.data).join('; ')}. Reason: ${event.data.reason}`;
    case 'history.added': {
      const { type, notes, blockers = [] } = event.data;
      return [
        `${type}: ${notes}`,
        ...consequenceLines(event.data),
        ...blockers.map((blocker) => `Not ready when shipped: ${blockerText(blocker)}`),
        ...reservationsOf(event.data, when),
      ].join('\n');
    }
    case 'entry.voided':
      return `Voided event ${event.data.seq}. Reason: ${event.data.reason}`;
    case 'device.approved':
      return `Signed by ${event.data.signer}: ${event.data.meaning}\nHead signed: ${event.data.head}`;
    case 'component.installed':
      return `${event.data.component} installed in ${event.data.parent}. ${event.data.notes ?? ''}`;
    case 'component.removed':
      return [
        `${event.data.component} removed from ${event.data.parent}. ${event.data.notes ?? ''}`,
        ...consequenceLines(event.data),
        ...reservationsOf(event.data, when),
      ].join('\n');
    case 'device.conceded':
      return `${concessionText(concessionEntry(event))}\nHead signed: ${event.data.head}`;
    case 'component.changed':
      return [
        `Component ${event.data.component} changed, up to its event ${event.data.head.seq}.`,
        ...removalLines(event.data),
      ].join('\n');
    case 'test.recorded':
    case 'calibration.recorded':
      return undefined;
    default: {
      // The compiler refuses a known type here. One that only a later release knows must still be printed.
      const { type } = event satisfies never as { type: string };
      return `This release cannot interpret an event of type ${type}. The device's evidence holds it.`;
    }
  }
}
