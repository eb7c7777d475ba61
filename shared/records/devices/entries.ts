// How one event reads as an entry of the device document.
import type { DeviceEvent, LedgerEvent } from '../events/event.ts';
import { isAfter, momentOf } from '../time/order.ts';
import { putInOrder } from './changes.ts';
import type { Coefficient, Concession, Device, HistoryEntry, Tally, TestEntry } from './device.ts';

export type Void = LedgerEvent<'entry.voided'>;

/** Each void, by the `seq` of the event that it takes back. */
export function voidsOf(events: readonly DeviceEvent[]): Map<number, Void> {
  return new Map(events.flatMap((event) => (event.type === 'entry.voided' ? [[event.data.seq, event]] : [])));
}

export function tallyOf({ tests }: Device, testId: number): Tally {
  const { attempts = 0, last_pass = null } = tests.find(({ test_id }) => test_id === testId) ?? {};
  return { attempts, last_pass };
}

export function tallyWith({ attempts, last_pass }: Tally, run: LedgerEvent<'test.recorded'>): Tally {
  const moment = momentOf(run);
  const isLastPass = run.data.result === 'PASS' && (!last_pass || isAfter(moment, last_pass));
  return { attempts: attempts + 1, last_pass: isLastPass ? moment : last_pass };
}

export function testEntry(event: LedgerEvent<'test.recorded'>, tally: Tally): TestEntry {
  const { device_type, device_type_version, outside_limits, ...facts } = event.data;
  return Object.assign(facts, tally, {
    last_modified: momentOf(event).timestamp,
    seq: event.seq,
    actor: event.actor,
  });
}

export function coefficientEntry(event: LedgerEvent<'calibration.recorded'>): Coefficient {
  return { ...event.data, ...momentOf(event), actor: event.actor };
}

/** The calibrations in force after one more. */
export function coefficientsWith(
  inForce: Coefficient[],
  event: LedgerEvent<'calibration.recorded'>,
): Coefficient[] {
  const present = inForce.find(({ df }) => df === event.data.df);
  return present && isAfter(present, momentOf(event))
    ? inForce
    : putInOrder(inForce, 'df', coefficientEntry(event));
}

export function concessionEntry({ data, recorded_at, seq }: LedgerEvent<'device.conceded'>): Concession {
  return { ...data, signed_at: recorded_at, seq };
}

export function historyEntry(event: LedgerEvent<'history.added'>, voiding?: Void): HistoryEntry {
  const entry = { ...event.data, ...momentOf(event), actor: event.actor };
  if (!voiding) return entry;
  return { ...entry, voided: { ...momentOf(voiding), actor: voiding.actor, reason: voiding.data.reason } };
}
