// What a device keeps of each data format's calibrations, beside the one in force, and what is wrong with a new one.
import Big from 'big.js';
import * as z from 'zod';
import { sha256Hex } from '../../ledger/hash.ts';
import { putInOrder } from '../devices/changes.ts';
import type { LedgerEvent } from '../events/event.ts';
import { Df, Hash, Ordinal, Time } from '../fields.ts';
import { foldCase } from '../names.ts';
import type { Concern } from '../readiness/concern.ts';
import * as clocks from '../time/clocks.ts';
import { earlier } from '../time/instant.ts';
import { isAfter, momentOf } from '../time/order.ts';
import { numbersIn, termsOf, type Calibrated } from './terms.ts';

export const CalibrationState = z.strictObject({
  df: Df,
  /** When its earliest calibration was made. A voided one counts, since `known_at` can bring it back. */
  first: Time,
  /** When the one in force was made. */
  in_force: clocks.ClockedTime.optional(),
  /** Numbers that left points outside their tolerance, and the references of those that have not been inside since. */
  disproved: z.array(z.strictObject({ digest: Hash, seq: Ordinal, references: z.array(z.number()) })),
});
export type CalibrationState = z.infer<typeof CalibrationState>;

type Calibration = LedgerEvent<'calibration.recorded'>;

/** The members of a device that its next calibration is compared with. */
export interface CalibratedDevice {
  created_at: string;
  coefficients: (Calibrated & { df: number })[];
  tracks: CalibrationState[];
}

export type CalibrationFault = Pick<Concern, 'distrust' | 'repeats'> & {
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
  return putInOrder(device.tracks, 'df', { ...state, in_force, disproved: disprovedAfter(state, event) });
}

/** `device` is as it was before the calibration. */
export function calibrationFault(device: CalibratedDevice, event: Calibration): CalibrationFault | undefined {
  const { data } = event;
  const state = stateOf(device.tracks, event);
  const time = clocks.clockedTimeOf(event, device.created_at);
  const { in_force } = state;
  const distrust = in_force && isAfter(in_force, time) ? clocks.distrustOf(time, in_force) : undefined;
  if (data.result === 'FAIL') return { kind: 'calibration_failure', distrust };
  const repeated = disprovedAfter(state, event).find(({ digest }) => digest === digestOf(data));
  if (repeated) return { kind: 'calibration_failure', distrust, repeats: repeated.seq };

  const doubt = in_force && clocks.doubtOfOrder(time, in_force);
  const present = device.coefficients.find(({ df }) => df === data.df);
  return doubt && digestOf(present!) !== digestOf(data)
    ? { kind: 'calibration_order', distrust: doubt }
    : undefined;
}

function disprovedAfter(
  { disproved }: CalibrationState,
  { data, seq }: Calibration,
): CalibrationState['disproved'] {
  const references = (isWithin: boolean): number[] =>
    (data.points ?? []).flatMap(({ reference, left_ok }) => (left_ok === isWithin ? Number(reference) : []));
  const outside = references(false);
  if (outside.length === 0 && disproved.length === 0) return disproved;

  const [digest, inside] = [digestOf(data), references(true)];
  const before = disproved.find((each) => each.digest === digest);
  const left = [...(before?.references ?? []).filter((each) => !inside.includes(each)), ...outside];
  const others = disproved.filter((each) => each !== before);
  if (left.length === 0) return others;
  return [...others, { digest, seq: outside.length > 0 ? seq : before!.seq, references: [...new Set(left)] }];
}

/** Equal for equal numbers, however they and their terms are spelt. */
function digestOf(calibration: Calibrated): string {
  const terms = termsOf(calibration).map(({ name, value }) =>
    JSON.stringify([foldCase(name), ...numbersIn(value).map((each) => Big(each).toString())]),
  );
  return sha256Hex(terms.sort().join());
}
