// What a device keeps of each data format's calibrations, beside the one in force, and what is wrong with a new one.
import Big from 'big.js';
import * as z from 'zod';
import { sha256Hex } from '../../ledger/hash.ts';
import { putInOrder } from '../devices/changes.ts';
import type { LedgerEvent } from '../events/event.ts';
import { Df, Hash, Time } from '../fields.ts';
import { foldCase } from '../names.ts';
import type { Concern } from '../readiness/concern.ts';
import * as clocks from '../time/clocks.ts';
import { earlier } from '../time/instant.ts';
import { Moment } from '../time/moment.ts';
import { isAfter, momentOf } from '../time/order.ts';
import { KeptNumber, type Point } from './stored.ts';
import { numbersIn, termsOf, type Calibrated } from './terms.ts';
import { judgeCalibration } from './verdict.ts';

export const CalibrationState = z.strictObject({
  df: Df,
  /** When its earliest calibration was made. A voided one counts, since `known_at` can bring it back. */
  first: Time,
  /** When the one in force was made. */
  in_force: clocks.ClockedTime.optional(),
  /**
   * Numbers that left points outside their tolerance, with those of the points that have not been inside it since.
   * With no points, numbers that failed on their sender's word.
   */
  disproved: z.array(
    Moment.extend({
      digest: Hash,
      points: z.array(z.strictObject({ reference: KeptNumber, tolerance: KeptNumber })),
      /** With no `points`: the references that were good even so, and so show nothing new. */
      good: z.array(KeptNumber).optional(),
    }),
  ),
});
export type CalibrationState = z.infer<typeof CalibrationState>;

type Calibration = LedgerEvent<'calibration.recorded'>;
type Evidence = Pick<Calibration['data'], 'result' | 'points' | 'imported'>;

/** The members of a device that its next calibration is compared with. */
export interface CalibratedDevice {
  created_at: string;
  coefficients: (Calibrated & Evidence & { df: number })[];
  tracks: CalibrationState[];
}

export type CalibrationFault = Pick<Concern, 'distrust' | 'repeats' | 'kept_by'> & {
  kind: 'calibration_failure' | 'calibration_order';
};

function stateOf(states: CalibrationState[], event: Calibration): CalibrationState {
  const { df } = event.data;
  const state = states.find((each) => each.df === df);
  return { df, disproved: [], ...state, first: earlier(momentOf(event).timestamp, state?.first) };
}

export function afterVoidedCalibration(states: CalibrationState[], event: Calibration): CalibrationState[] {
  return putInOrder(states, 'df', stateOf(states, event));
}

export function afterCalibration(device: CalibratedDevice, event: Calibration): CalibrationState[] {
  const state = stateOf(device.tracks, event);
  const time = clocks.clockedTimeOf(event, device.created_at);
  const in_force = state.in_force && isAfter(state.in_force, time) ? state.in_force : time;
  return putInOrder(device.tracks, 'df', { ...state, in_force, disproved: disprovedAfter(device, event) });
}

/** `device` is as it was before the calibration. */
export function calibrationFault(device: CalibratedDevice, event: Calibration): CalibrationFault | undefined {
  const { data } = event;
  const { in_force } = stateOf(device.tracks, event);
  const time = clocks.clockedTimeOf(event, device.created_at);
  const present = device.coefficients.find(({ df }) => df === data.df);
  const isLate = in_force !== undefined && isAfter(in_force, time);
  const distrust = isLate ? clocks.distrustOf(time, in_force) : undefined;
  if (data.result === 'FAIL') {
    const isKept =
      isLate &&
      digestOf(present!) === digestOf(data) &&
      (isRejected(data)
        ? !isAccepted(present!, goodReferences(data))
        : pointsOutside(data).some((point) => !isInside(point, present!)));
    return { kind: 'calibration_failure', distrust, kept_by: isKept ? in_force.seq : undefined };
  }
  const repeated = disprovedAfter(device, event).find(({ digest }) => digest === digestOf(data));
  // Numbers that failed only later were good in their time.
  if (repeated && isAfter(time, repeated))
    return { kind: 'calibration_failure', distrust, repeats: repeated.seq };

  const doubt = in_force && clocks.doubtOfOrder(time, in_force);
  return doubt && digestOf(present!) !== digestOf(data)
    ? { kind: 'calibration_order', distrust: doubt }
    : undefined;
}

type FailedPoint = CalibrationState['disproved'][number]['points'][number];

function pointsOutside({ points = [] }: { points?: Point[] }): FailedPoint[] {
  return points.flatMap(({ reference, tolerance, left_ok }) =>
    left_ok === false ? { reference, tolerance: tolerance! } : [],
  );
}

/** By the tolerance that it failed: a wider one shows nothing new. */
function isInside({ reference, tolerance }: FailedPoint, { points = [] }: { points?: Point[] }): boolean {
  return points.some(
    (point) => Big(reference).eq(point.reference) && Big(point.as_left).minus(reference).abs().lte(tolerance),
  );
}

/** Whether numbers failed though the service finds no fault in them, as when a file says FAIL. */
function isRejected(data: Calibration['data']): boolean {
  const isWithinLimits = (): boolean => judgeCalibration(data, []).result !== 'FAIL';
  return (
    data.result === 'FAIL' && termsOf(data).length > 0 && pointsOutside(data).length === 0 && isWithinLimits()
  );
}

function goodReferences({ points = [] }: Evidence): KeptNumber[] {
  return points.flatMap(({ reference, left_ok }) => (left_ok ? reference : []));
}

/** A good point that the failure lacked answers a sender's word. So does a later file, which has its own word on them. */
function isAccepted(later: Evidence, goodBefore: KeptNumber[] = []): boolean {
  const isNew = (reference: KeptNumber): boolean => !goodBefore.some((each) => Big(each).eq(reference));
  return later.result !== 'FAIL' && (later.imported !== undefined || goodReferences(later).some(isNew));
}

function disprovedAfter(device: CalibratedDevice, event: Calibration): CalibrationState['disproved'] {
  const [{ data }, moment] = [event, momentOf(event)];
  const { disproved } = stateOf(device.tracks, event);
  const outside = pointsOutside(data);
  const disproves = outside.length > 0 || isRejected(data);
  if (!disproves && disproved.length === 0) return disproved;

  // A failed check that sends no numbers is about those that the device holds.
  const held = termsOf(data).length === 0 && device.coefficients.find(({ df }) => df === data.df);
  const digest = digestOf(held || data);
  const before = disproved.find((each) => each.digest === digest);
  const isLatest = !before || isAfter(moment, before);
  const standing = (before?.points ?? []).filter((point) => !(isLatest && isInside(point, data)));
  const points = [
    ...new Map(
      [...standing, ...outside].map((point) => [JSON.stringify([point.reference, point.tolerance]), point]),
    ).values(),
  ];
  const others = disproved.filter((each) => each !== before);
  const staysRejected = before?.points.length === 0 && !(isLatest && isAccepted(data, before.good));
  if (points.length === 0 && !disproves && !staysRejected) return others;
  const latest = isLatest &&
    disproves && { ...moment, good: points.length === 0 ? goodReferences(data) : undefined };
  return [...others, { ...before!, ...latest, digest, points }];
}

/** Equal for equal numbers, however they and their terms are spelt. */
function digestOf(calibration: Calibrated): string {
  const terms = termsOf(calibration).map(({ name, value }) =>
    JSON.stringify([foldCase(name), ...numbersIn(value).map((each) => Big(each).toString())]),
  );
  return sha256Hex(terms.sort().join());
}
