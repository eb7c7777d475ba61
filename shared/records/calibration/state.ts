// What a device keeps of each data format's calibrations, beside the one in force.
import * as z from 'zod';
import { putInOrder } from '../devices/changes.ts';
import type { LedgerEvent } from '../events/event.ts';
import { Df, Time } from '../fields.ts';
import * as clocks from '../time/clocks.ts';
import { earlier } from '../time/instant.ts';
import { isAfter, momentOf } from '../time/order.ts';

export const CalibrationState = z.strictObject({
  df: Df,
  /** When its earliest calibration was made. A voided one counts, since `known_at` can bring it back. */
  first: Time,
  /** The latest that did not fail. */
  last_good: clocks.ClockedTime.optional(),
  /** Failed ones that no good one surely followed. */
  failures: z.array(clocks.UncertainFailure),
});
export type CalibrationState = z.infer<typeof CalibrationState>;

type Calibration = LedgerEvent<'calibration.recorded'>;

function trackOf(tracks: CalibrationState[], event: Calibration): CalibrationState {
  const { df } = event.data;
  const track = tracks.find((each) => each.df === df);
  return { df, failures: [], ...track, first: earlier(momentOf(event).timestamp, track?.first) };
}

export function afterVoidedCalibration(tracks: CalibrationState[], event: Calibration): CalibrationState[] {
  return putInOrder(tracks, 'df', trackOf(tracks, event));
}

/** A failure is answered as a test's is, by the same trust in clocks. */
export function afterCalibration(
  tracks: CalibrationState[],
  event: Calibration,
  createdAt: string,
): CalibrationState[] {
  const track = trackOf(tracks, event);
  const time = clocks.clockedTimeOf(event, createdAt);
  const change = event.data.result === 'FAIL' ? failed(track, time) : succeeded(track, time);
  return putInOrder(tracks, 'df', { ...track, ...change });
}

function succeeded(
  { last_good, failures }: CalibrationState,
  good: clocks.ClockedTime,
): Partial<CalibrationState> {
  const isNewest = !last_good || isAfter(good, last_good);
  return {
    last_good: isNewest ? good : last_good,
    failures: failures.filter((failure) => !clocks.answers(good, failure, isNewest)),
  };
}

function failed(
  { last_good, failures }: CalibrationState,
  time: clocks.ClockedTime,
): Partial<CalibrationState> {
  const failure = clocks.unanswered(time, last_good ? [last_good] : []);
  return failure ? { failures: clocks.fewestWith(failures, failure, () => true) } : {};
}
