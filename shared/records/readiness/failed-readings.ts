// What a failed run leaves to be measured again. A reading is a measurement's name and, if it has one, a separator and
// its step: a pass at "cold" says nothing of a failure at "hot".
import { foldCase } from '../names.ts';
import type { Measurement } from '../results/measurement.ts';

/** The name is known in this step alone, so a value with no step may stand for it. */
const ONLY_STEP = '\t';
const ONE_OF_SEVERAL_STEPS = '\n';
const SEPARATOR = /[\t\n]/;

function readingOf({ name, step = '' }: Measurement): string {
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

/** Each reading once. A name that they and `beside` have in several steps is answered only in its own. */
export function toldApart(readings: string[], beside: Measurement[] = []): string[] {
  if (readings.length === 0) return readings;
  const all = [...readings, ...beside.filter(isTaken).map(readingOf)].map(foldCase);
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
  return failed.length > 0 ? toldApart(failed.map(readingOf), measurements) : undefined;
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
  return toldApart(left, pass);
}

export function readingInWords(reading: string): string {
  const [name, step] = [measurementOf(reading), stepOf(reading)];
  if (step) return `${name} at the step "${step}"`;
  return name === reading ? name : `${name} with no step`;
}
