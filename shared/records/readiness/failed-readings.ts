// What a failed run leaves to be measured again. A reading is a measurement's name and, if it has one, a separator and
// its step: a pass at "cold" says nothing of a failure at "hot".
import { foldCase } from '../names.ts';
import type { Measurement } from '../results/measurement.ts';

/** The run measured the name in this step alone, so a value with no step may stand for it. */
const ONLY_STEP = '\t';
const ONE_OF_SEVERAL_STEPS = '\n';
const SEPARATOR = /[\t\n]/;

function stepOf({ step = '' }: Measurement): string {
  return step.trim();
}

/** Whatever value came with a skipped step was not measured. */
function takenIn(measurements: Measurement[]): Measurement[] {
  return measurements.filter(({ missing, reported }) => !missing && reported?.outcome !== 'SKIP');
}

/** A measurement that was not taken did not fail. The definition alone says whether a pass needs it. */
export function failedIn(measurements: Measurement[]): string[] | undefined {
  const judged = takenIn(measurements).filter(({ result }) => result);
  const lastStep = new Map(judged.map((each) => [each.name, foldCase(stepOf(each))]));
  const inSeveralSteps = new Set(
    judged.flatMap((each) => (lastStep.get(each.name) === foldCase(stepOf(each)) ? [] : each.name)),
  );
  const failed = judged
    .filter(({ result }) => result === 'FAIL')
    .map((each) => {
      const separator = inSeveralSteps.has(each.name) ? ONE_OF_SEVERAL_STEPS : ONLY_STEP;
      return stepOf(each) ? each.name + separator + stepOf(each) : each.name;
    });
  return failed.length > 0 ? [...new Set(failed)] : undefined;
}

/** The readings that a pass has not shown to be good. */
export function unmeasuredIn(pass: Measurement[], readings: string[]): string[] {
  const good = takenIn(pass).filter(({ result, reported }) => (result ?? reported?.outcome) === 'PASS');
  const forms = good.flatMap((each) => [
    each.name,
    ...[ONLY_STEP, ONE_OF_SEVERAL_STEPS].map((separator) => each.name + separator + stepOf(each)),
  ]);
  const measured = new Set(forms.map(foldCase));
  const withoutStep = new Set(good.flatMap((each) => (stepOf(each) ? [] : foldCase(each.name))));
  return readings
    .filter((reading) => !measured.has(foldCase(reading)))
    .filter((reading) => !withoutStep.has(foldCase(reading.split(ONLY_STEP, 1)[0]!)));
}

export function measurementOf(reading: string): string {
  return reading.split(SEPARATOR, 1)[0]!;
}

export function readingInWords(reading: string): string {
  return reading.replace(/[\t\n](.*)/s, ' at the step "$1"');
}
