// Whether the clocks that dated two events can be trusted to order them.
import * as z from 'zod';
import type { DeviceEvent } from '../events/event.ts';
import type { ClockNote, Imported } from '../events/facts.ts';
import { Time } from '../fields.ts';
import { foldCase } from '../names.ts';
import { earlier, later, shifted } from './instant.ts';
import { Moment } from './moment.ts';
import { CLOCK_TOLERANCE_MS, isAfter, momentOf } from './order.ts';

const YEAR_MS = 365 * 86_400_000;
/** A clock's error is measured across the network, so it is known no better than a request is quick. */
const TRANSIT_MS = 60_000;

/** A moment, with what is known of the clock that gave it. */
export const ClockedTime = Moment.extend({
  /** The station or person whose clock it was. Absent for the service's own. */
  clock: z.string().optional(),
  /** What that clock read, if it was ahead of the time of recording. */
  stated: Time.optional(),
  /** How far it was ahead, if it was over the tolerance off, and the true time by that. */
  off: z.strictObject({ ahead_ms: z.int(), corrected: Time }).optional(),
  /** The latest that a bare date or a repeated hour can mean. */
  latest: Time.optional(),
  reset: z.literal(true).optional(),
});
export type ClockedTime = z.infer<typeof ClockedTime>;

export const DISTRUST = {
  close: 'two different clocks put them within 5 minutes of each other',
  vague: 'its time is a bare date, or falls in a repeated hour',
  reset: "it is dated over a year before the device's creation, as after a clock's reset",
  off: "a sender's clock was over 5 minutes off",
};
export type Distrust = keyof typeof DISTRUST;

/** When a failure happened, and why a pass that is dated after it has not answered it. */
export const UncertainFailure = ClockedTime.extend({
  distrust: z.enum(Object.keys(DISTRUST) as Distrust[]).optional(),
});
export type UncertainFailure = z.infer<typeof UncertainFailure>;

/** A clock that lost its battery starts again in some year long past. */
export function looksReset(time: string, reference: string): boolean {
  return Date.parse(reference) - Date.parse(time) > YEAR_MS;
}

/** An event, or a write that is about to become one. */
interface Stamped extends Pick<DeviceEvent, 'occurred_at' | 'recorded_at' | 'seq' | 'actor'> {
  data: { imported?: Imported; clock?: ClockNote };
}

export function clockedTimeOf(event: Stamped, createdAt: string): ClockedTime {
  const { occurred_at, recorded_at, actor, data } = event;
  const time: ClockedTime = momentOf(event);
  if (occurred_at === recorded_at) return time;

  time.clock = foldCase(data.imported?.station ?? actor.station ?? actor.operator);
  const { ahead_ms, latest } = data.clock ?? {};
  if (occurred_at > recorded_at) time.stated = occurred_at;
  if (latest) time.latest = earlier(latest, recorded_at);
  if (ahead_ms) {
    const corrected = Math.min(Date.parse(occurred_at) - ahead_ms, Date.parse(recorded_at));
    time.off = { ahead_ms, corrected: new Date(Math.max(corrected, 0)).toISOString() };
  }
  if (!data.imported && looksReset(occurred_at, createdAt)) time.reset = true;
  return time;
}

/** A clock that was set or reset in between is another clock. */
function isSameClock(a: ClockedTime, b: ClockedTime): boolean {
  const apart = Math.abs((a.off?.ahead_ms ?? 0) - (b.off?.ahead_ms ?? 0));
  return a.clock === b.clock && a.reset === b.reset && apart <= TRANSIT_MS;
}

/** Whether `a` is no earlier than `b`, by what their one clock read. */
function readsNoEarlier(a: ClockedTime, b: ClockedTime): boolean {
  return (a.stated ?? a.timestamp) >= (b.stated ?? b.timestamp);
}

function earliestOf({ timestamp, off }: ClockedTime): string {
  return earlier(timestamp, off?.corrected);
}

/** The latest that a time can truly have been, as far as its clock shows. */
function latestOf({ timestamp, latest, off }: ClockedTime): string {
  return later(latest ?? timestamp, off?.corrected);
}

/** The latest that a write can truly have been made, so that a slow clock earns it no older requirements. */
export function trueAtLatest(time: ClockedTime, recordedAt: string): string {
  return time.reset ? recordedAt : earlier(shifted(latestOf(time), CLOCK_TOLERANCE_MS), recordedAt);
}

/** Why a failure that is dated before a pass may yet have come after it; undefined if it cannot have. */
export function distrustOf(failure: ClockedTime, pass: ClockedTime): Distrust | undefined {
  if (failure.off) return 'off';
  if (failure.reset && looksReset(failure.timestamp, pass.timestamp)) return 'reset';
  if (failure.latest && failure.latest >= pass.timestamp) return 'vague';
  if (isSameClock(failure, pass)) return undefined;
  if (shifted(failure.latest ?? failure.timestamp, CLOCK_TOLERANCE_MS) < earliestOf(pass)) return undefined;
  return pass.off ? 'off' : 'close';
}

/** Whether a failure that is recorded after a pass surely happened before it. */
export function isSurelyBefore(failure: ClockedTime, pass: ClockedTime): boolean {
  return isAfter(pass, failure) && !distrustOf(failure, pass);
}

/**
 * Whether a pass that is recorded after a failure answers it. The order of recording speaks for the
 * newest pass, so the clocks need only not contradict it. An older one, from a spool, must be sure.
 */
export function answers(pass: ClockedTime, failure: ClockedTime, isNewest: boolean): boolean {
  if (isSameClock(pass, failure)) {
    return readsNoEarlier(pass, failure) && (isNewest || !failure.latest || failure.latest < pass.timestamp);
  }
  const failedAt = later(failure.timestamp, failure.off?.corrected);
  const slack = (pass.off ?? failure.off) ? TRANSIT_MS : 0;
  if (shifted(earliestOf(pass), slack) < failedAt) return false;
  return isNewest || isSurelyBefore(failure, pass);
}

/** Whether one clock gave both, and put `a` no earlier. Then whatever surely follows `a` follows `b`. */
export function follows(a: ClockedTime, b: ClockedTime): boolean {
  return isSameClock(a, b) && readsNoEarlier(a, b) && !isAfter(b, a) && (a.latest ?? '') >= (b.latest ?? '');
}

/**
 * Why the dates of two calibrations may put the wrong one in force. `added` was recorded last.
 * A date that is merely long past is no sign of that: old calibrations are brought in.
 */
export function doubtOfOrder(added: ClockedTime, inForce: ClockedTime): Distrust | undefined {
  if (isAfter(added, inForce)) {
    if (answers(added, inForce, true)) return undefined;
    return (added.off ?? inForce.off) ? 'off' : 'close';
  }
  if (isSameClock(added, inForce) && !added.latest) return undefined;
  if (!added.off) return distrustOf({ ...added, reset: undefined }, inForce);
  return shifted(latestOf(added), CLOCK_TOLERANCE_MS) < earliestOf(inForce) ? undefined : 'off';
}
