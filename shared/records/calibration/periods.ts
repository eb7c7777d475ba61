import * as z from 'zod';
import { Coefficient } from '../devices/device.ts';
import { coefficientEntry, coefficientsWith, voidsOf } from '../devices/entries.ts';
import type { DeviceEvent, LedgerEvent } from '../events/event.ts';
import { Ordinal, Time } from '../fields.ts';
import { DISTRUST } from '../time/clocks.ts';
import { inLineOrder, momentOf } from '../time/order.ts';
import type { Span } from '../time/span.ts';
import { afterCalibration, calibrationFault, type CalibrationState } from './state.ts';

export const CoefficientPeriod = Coefficient.extend({
  valid_from: Time,
  valid_to: Time.nullable().meta({ description: 'When the next took over; null while it is in force.' }),
  expires_at: Time.nullable().meta({
    description: "Its `valid_until`, or the end of its quantity's `valid_days`.",
  }),
  unfit_terms: z.array(z.string()).optional().meta({
    description:
      'The terms that are outside the limits which bind it, or that it lacks, whatever its `result`.',
  }),
  suspect: z
    .boolean()
    .meta({ description: 'Readings of this period may be wrong: see `suspect_by` and `doubt`.' }),
  suspect_by: Ordinal.optional().meta({
    description: 'The next calibration, which found the device outside a tolerance.',
  }),
  doubt: z
    .strictObject({ seq: Ordinal, detail: z.string() })
    .optional()
    .meta({ description: 'Why the device may have held other numbers, or these may be bad.' }),
}).meta({ id: 'CoefficientPeriod' });
export type CoefficientPeriod = z.infer<typeof CoefficientPeriod>;

/** What the device's events say of a period. The rest needs the catalogue. */
export type Period = Omit<CoefficientPeriod, 'expires_at' | 'unfit_terms'>;

/**
 * Every coefficient that is not voided, oldest first, with the period in which it applied.
 * `createdAt` is the device's, and is needed where `events` does not begin with its creation.
 */
export function coefficientPeriods(events: readonly DeviceEvent[], createdAt?: string): Period[] {
  const voided = voidsOf(events);
  const calibrations = events
    .flatMap((event) => (event.type === 'calibration.recorded' && !voided.has(event.seq) ? [event] : []))
    .sort((a, b) => a.seq - b.seq);
  if (calibrations.length === 0) return [];
  const doubts = doubtsAbout(calibrations, createdAt ?? momentOf(events[0]!).timestamp);
  const periods = inLineOrder(calibrations).map((event): Period => {
    const [entry, doubt] = [coefficientEntry(event), doubts.get(event.seq)];
    return Object.assign(
      entry,
      { valid_from: entry.timestamp, valid_to: null, suspect: !!doubt },
      doubt && { doubt },
    );
  });

  const latest = new Map<number, Period>();
  // One that is replaced in the same instant never applied, so a finding is about the last that did.
  const lastApplied = new Map<number, Period>();
  for (const period of periods) {
    const previous = latest.get(period.df);
    if (previous) previous.valid_to = period.valid_from;
    if (previous && previous.valid_from < period.valid_from) lastApplied.set(period.df, previous);
    if (period.points?.some(({ found_ok }) => found_ok === false)) {
      for (const doubted of [previous, lastApplied.get(period.df)])
        if (doubted && !doubted.suspect_by) Object.assign(doubted, { suspect: true, suspect_by: period.seq });
    }
    latest.set(period.df, period);
  }
  return periods;
}

/** By the `seq` of each calibration that is in doubt. A later one ends the blocker, but not the doubt about that time. */
function doubtsAbout(
  calibrations: LedgerEvent<'calibration.recorded'>[],
  created_at: string,
): Map<number, Period['doubt']> {
  const doubts = new Map<number, Period['doubt']>();
  const device = { created_at, coefficients: [] as Coefficient[], tracks: [] as CalibrationState[] };
  for (const event of calibrations) {
    const { seq, data } = event;
    const { kind, distrust, repeats, kept_by } = calibrationFault(device, event) ?? {};
    const inForce = device.coefficients.find(({ df }) => df === data.df);
    if (distrust) {
      const what = kind === 'calibration_order' ? 'has other numbers' : 'failed';
      const detail = `It is in doubt whether event ${inForce!.seq} or event ${seq}, which ${what}, came last: ${DISTRUST[distrust]}.`;
      doubts.set(inForce!.seq, { seq, detail }).set(seq, { seq: inForce!.seq, detail });
    }
    if (repeats ?? kept_by) {
      const detail = `It is in doubt: the same numbers failed in event ${repeats ?? seq}, and no points show them good now.`;
      doubts.set(kept_by ?? seq, { seq: repeats ?? seq, detail });
    }
    device.tracks = afterCalibration(device, event);
    device.coefficients = coefficientsWith(device.coefficients, event);
  }
  return doubts;
}

/** A period includes its start and not its end, so one that was replaced in the same instant never applied. */
export function appliedDuring(
  { valid_from, valid_to }: Pick<Period, 'valid_from' | 'valid_to'>,
  { start, end }: Span,
): boolean {
  return valid_from <= end && (valid_to === null || (valid_to > start && valid_to > valid_from));
}

/** What is asked of a device's coefficients. */
export interface PeriodFilter {
  df?: number;
  during?: Span;
  known_at?: string;
}

/** `events` are the device's calibrations and voids. */
export function periodsAsked(
  events: readonly DeviceEvent[],
  { df, during, known_at }: PeriodFilter,
  createdAt?: string,
): Period[] {
  const known = events.filter(({ recorded_at }) => !known_at || recorded_at <= known_at);
  return coefficientPeriods(known, createdAt).filter(
    (period) => (df === undefined || period.df === df) && (!during || appliedDuring(period, during)),
  );
}

/** Text that sorts as a device's periods do. */
export function periodKey({ valid_from, seq }: Period): string {
  return `${valid_from} ${String(seq).padStart(10, '0')}`;
}
