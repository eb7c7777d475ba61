// Whether a calibration is good: its terms against their limits, and its points against their tolerances.
import Big from 'big.js';
import { limitsText } from '../wording.ts';
import type { KeptNumber, Point, Term, TermValue } from './stored.ts';
import type { SentPoint } from './submission.ts';
import { isLimited, termsOf, type Calibrated } from './terms.ts';

const MOST_FAILURES = 20;

export interface CalibrationVerdict {
  /** Absent when there was no limit and no tolerance to judge by. */
  result?: 'PASS' | 'FAIL';
  failures?: string[];
  points?: Point[];
}

/**
 * All in decimal, so that a reading exactly on its tolerance is within it.
 * `tolerances` bind every point beside its own, and `failures` are those that are known already.
 */
export function judgeCalibration(
  calibration: Calibrated,
  sentPoints: SentPoint[],
  {
    tolerances = [],
    failures: known = [],
  }: { tolerances?: (number | undefined)[]; failures?: string[] } = {},
): CalibrationVerdict {
  const terms = termsOf(calibration);
  const points = sentPoints.map((point) => judgedPoint(point, tightest([point.tolerance, ...tolerances])));
  const failures = [
    ...known,
    ...terms.filter(isLimited).flatMap((term) => outside(term, term.name, term.value)),
    ...points
      .filter(({ left_ok }) => left_ok === false)
      .map(
        ({ reference, as_left, tolerance }) =>
          `The point at ${reference} was left at ${as_left}, outside its tolerance of ${tolerance}.`,
      ),
  ];
  const more = failures.length - MOST_FAILURES;
  if (more > 0) failures.splice(MOST_FAILURES, more, `And ${more} more.`);
  const isJudged = terms.some(isLimited) || points.some(({ left_ok }) => left_ok !== undefined);
  return {
    result: failures.length > 0 ? 'FAIL' : isJudged ? 'PASS' : undefined,
    failures: failures.length > 0 ? failures : undefined,
    points: points.length > 0 ? points : undefined,
  };
}

function outside(term: Term, name: string, value: TermValue): string[] {
  if (Array.isArray(value)) return value.flatMap((each, place) => outside(term, `${name}[${place}]`, each));
  const { min, max } = term;
  const isOutside = (min !== undefined && Big(value).lt(min)) || (max !== undefined && Big(value).gt(max));
  return isOutside ? [`${name} is ${value}, outside its limits (${limitsText(term)}).`] : [];
}

function tightest(tolerances: (KeptNumber | null | undefined)[]): KeptNumber | undefined {
  return tolerances.flatMap((each) => each ?? []).sort((a, b) => Big(a).cmp(b))[0];
}

function judgedPoint(
  { reference, as_found = null, as_left, ...sent }: SentPoint,
  tolerance?: KeptNumber,
): Point {
  const isWithin = (reading: KeptNumber | null): boolean | undefined =>
    reading === null || tolerance === undefined
      ? undefined
      : Big(reading).minus(reference).abs().lte(tolerance);
  return {
    reference,
    as_found,
    as_left,
    tolerance,
    uncertainty: sent.uncertainty ?? undefined,
    found_ok: isWithin(as_found),
    left_ok: isWithin(as_left),
  };
}
