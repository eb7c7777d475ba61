// What a failed run leaves to be measured again. A reading is a measurement's name and, if it has one, a separator and
// its step: a pass at "cold" says nothing of a failure at "hot".
import type { Blocker } from '../events/facts.ts';
import { foldCase } from '../names.ts';
import type { Measurement } from '../results/measurement.ts';

/** The name is known in this step alone, so a value with no step may stand for it. */
const ONLY_STEP = '\t';
const ONE_OF_SEVERAL_STEPS = '\n';
const SEPARATOR = /[\t\n]/;

type Faults = Pick<Blocker, 'failed' | 'failed_at'>;

function readingOf({ name, step = '' }: Pick<Measurement, 'name' | 'step'>): string {
  return step.trim() ? name + ONLY_STEP + step.trim() : name;
}

export function measurementOf(reading: string): string {
  return reading.split(SEPARATOR, 1)[0]!;
}

function stepOf(reading: string): string {
  return reading.slice(measurementOf(reading).length + 1);
}

function inOwnStep(reading: string): string {
  return measurementOf(reading) + ONE_OF_SEVERAL_STEPS + stepOf(reading);
}

/** Whatever value came with a skipped step was not measured. */
function isTaken({ missing, reported }: Measurement): boolean {
  return !missing && reported?.outcome !== 'SKIP';
}

function readingsIn(measurements: Measurement[]): string[] {
  return measurements.filter(isTaken).map(readingOf);
}

/** Each reading once. A name that they and `beside` have in several steps is answered only in its own. */
export function toldApart(readings: string[], beside: string[]): string[] {
  if (readings.length === 0) return readings;
  const all = [...readings, ...beside].map(foldCase);
  const lastStep = new Map(all.map((each) => [measurementOf(each), stepOf(each)]));
  const inSeveralSteps = new Set(
    all
      .filter(
        (each) => each.includes(ONE_OF_SEVERAL_STEPS) || lastStep.get(measurementOf(each)) !== stepOf(each),
      )
      .map(measurementOf),
  );
  const told = readings.map((each) =>
    inSeveralSteps.has(foldCase(measurementOf(each))) ? inOwnStep(each) : each,
  );
  return [...new Set(told)];
}

/**
 * The readings that failed, or are at the places `outside`. One that was not taken did not fail: the definition alone
 * says whether a pass needs it.
 */
export function failedIn(measurements: Measurement[], outside: number[] = []): string[] | undefined {
  const places = new Set(outside);
  const failed = measurements.filter(
    (each, place) => (each.result === 'FAIL' || places.has(place)) && isTaken(each),
  );
  return failed.length > 0 ? toldApart(failed.map(readingOf), readingsIn(measurements)) : undefined;
}

/** The readings that a pass has not shown to be good. */
export function unmeasuredIn(pass: Measurement[], readings: string[]): string[] {
  const good = pass.filter((each) => isTaken(each) && (each.result ?? each.reported?.outcome) === 'PASS');
  const forms = good.map(readingOf).flatMap((each) => [each, measurementOf(each), inOwnStep(each)]);
  const measured = new Set(forms.map(foldCase));
  const withoutStep = new Set(good.flatMap(({ name, step }) => (step?.trim() ? [] : foldCase(name))));
  const left = readings
    .filter((reading) => !measured.has(foldCase(reading)))
    .filter((reading) => !withoutStep.has(foldCase(reading.split(ONLY_STEP, 1)[0]!)));
  return toldApart(left, readingsIn(pass));
}

/** Readings as a blocker names them. */
export function faultsOf(readings: string[]): Faults {
  if (readings.length === 0) return {};
  const failed = [...new Set(readings.map(measurementOf))];
  if (!readings.some(stepOf)) return { failed };
  const each = [...new Set(readings.map(inOwnStep))];
  return {
    failed,
    failed_at: each.map((one) => ({ name: measurementOf(one), step: stepOf(one) || undefined })),
  };
}

/** The readings that a blocker does not name. */
export function unnamedIn(
  { failed = [], failed_at = failed.map((name) => ({ name })) }: Faults,
  readings: string[],
): string[] {
  const named = new Set(failed_at.map((each) => foldCase(inOwnStep(readingOf(each)))));
  return readings.filter((reading) => !named.has(foldCase(inOwnStep(reading))));
}

export function readingInWords(reading: string): string {
  const [name, step] = [measurementOf(reading), stepOf(reading)];
  if (step) return `${name} at the step "${step}"`;
  return name === reading ? name : `${name} with no step`;
}
