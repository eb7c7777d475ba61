// What a failed run leaves to be measured again. A reading is a measurement's name and, where the run judged that
// name in several steps, a tab and the step: a pass at "cold" says nothing of a failure at "hot".
import { foldCase } from '../names.ts';
import type { Measurement } from '../results/measurement.ts';

function inStep({ name, step = '' }: Measurement): string {
  return `${name}\t${step.trim()}`;
}

/** Whatever value came with a skipped step was not measured. */
function takenIn(measurements: Measurement[]): Measurement[] {
  return measurements.filter(({ missing, reported }) => !missing && reported?.outcome !== 'SKIP');
}

/** A measurement that was not taken did not fail. The definition alone says whether a pass needs it. */
export function failedIn(measurements: Measurement[]): string[] | undefined {
  const judged = takenIn(measurements).filter(({ result }) => result);
  const lastStep = new Map(judged.map((each) => [each.name, foldCase(inStep(each))]));
  const inSeveralSteps = new Set(
    judged.flatMap((each) => (lastStep.get(each.name) === foldCase(inStep(each)) ? [] : each.name)),
  );
  const failed = judged
    .filter(({ result }) => result === 'FAIL')
    .map((each) => (each.step && inSeveralSteps.has(each.name) ? inStep(each) : each.name));
  return failed.length > 0 ? [...new Set(failed)] : undefined;
}

/** The readings that a pass has not shown to be good. */
export function unmeasuredIn(pass: Measurement[], readings: string[]): string[] {
  const good = takenIn(pass).filter(({ result, reported }) => (result ?? reported?.outcome) === 'PASS');
  const measured = new Set(good.flatMap((each) => [each.name, inStep(each)]).map(foldCase));
  return readings.filter((reading) => !measured.has(foldCase(reading)));
}

export function measurementOf(reading: string): string {
  return reading.split('\t', 1)[0]!;
}

export function readingInWords(reading: string): string {
  return reading.replace(/\t(.*)/s, ' at the step "$1"');
}
