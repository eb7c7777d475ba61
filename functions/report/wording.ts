import type { Void } from '../../shared/records/devices/entries.ts';
import type { DeviceEvent } from '../../shared/records/events/event.ts';
import { momentOf } from '../../shared/records/time/order.ts';
import { amendmentLines, reservationsOf } from '../../shared/records/wording.ts';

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
      const { type, notes, retest, blockers = [] } = event.data;
      return [
        `${type}: ${notes}`,
        ...(retest ? [`Tests to pass again: ${retest.join(', ')}.`] : []),
        ...blockers.map(({ detail }) => `Not ready when shipped: ${detail}`),
        ...reservationsOf(event.data, when),
      ].join('\n');
    }
    case 'entry.voided':
      return `Voided event ${event.data.seq}. Reason: ${event.data.reason}`;
    case 'device.approved':
      return `Signed by ${event.data.signer}: ${event.data.meaning}\nHead signed: ${event.data.head}`;
    case 'component.installed':
    case 'component.removed': {
      const { component, parent, notes = '' } = event.data;
      return `${component} ${event.type === 'component.installed' ? 'installed in' : 'removed from'} ${parent}. ${notes}`;
    }
    case 'device.conceded': {
      const { reference, signer, reason, blockers } = event.data;
      return `Concession ${reference}, signed by ${signer}: ${reason} It covers: ${blockers.map(({ detail }) => detail).join(' ')}`;
    }
    case 'component.changed':
      return `Component ${event.data.component} changed, up to its event ${event.data.head.seq}.`;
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
