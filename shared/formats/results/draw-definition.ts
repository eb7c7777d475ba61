import { foldCase } from '../../records/names.ts';
import { MAX_MEASUREMENTS, type MeasurementDefinition } from '../../records/results/measurement.ts';
import { quote } from '../problems.ts';
import type { Run } from '../run.ts';
import { drawRule, type DrawnRule } from './draw-rule.ts';
import { measurementNames, ownVerdict, samplesByName } from './draw-samples.ts';
import { oneLine } from '../../records/text.ts';
import { definedAs } from './measurements.ts';

/** The body of `PUT /tests/{test_id}`. */
export interface DrawnDefinition {
  name: string;
  procedure: string;
  pass_criterion: string;
  measurements: MeasurementDefinition[];
}

export interface Drawing {
  definition: DrawnDefinition;
  /** What a reviewer should know of the whole test. */
  notes: string[];
  /** What a reviewer should know of each measurement, in the definition's order. */
  measurementNotes: string[][];
}

/** A test definition with the station's own names, units and limits, which gives each run its own verdict. */
export function drawDefinition(name: string, runs: Run[]): DrawnDefinition {
  return drawWithNotes(name, runs).definition;
}

export function drawWithNotes(name: string, runs: Run[]): Drawing {
  const verdicts = new Map(runs.map((run) => [run, ownVerdict(run)]));
  const passed = runs.filter((run) => verdicts.get(run) === 'PASS');
  const good = runs.filter((run) => verdicts.get(run) !== 'FAIL');
  const fullest = runs.reduce((best, run) => (run.readings.length > best.readings.length ? run : best));
  const { drawn, notes } = drawRules(runs, { good: new Set(good), models: good.length ? good : [fullest] });
  const measurements = drawn.map(({ rule }) => rule);

  if (good.length === 0) {
    notes.push('No run passed, so this may require steps that a good device never reaches.');
  }
  if (good.length > passed.length) {
    notes.push(
      `${good.length - passed.length} of the runs state no outcome and no limits, so nothing shows that they passed. Set limits before you apply this.`,
    );
  }
  if (measurements.length > 1 && measurements.every(({ optional }) => optional)) {
    notes.push('No measurement is in every passing run. If these are several tests, define each by itself.');
  }

  const limited = measurements.some(({ min, max, equals }) => (min ?? max ?? equals) !== undefined);
  const title = oneLine(name, 500);
  const definition = {
    name: title,
    procedure: `Run "${title}" on the test station.`,
    pass_criterion: limited
      ? 'The station reports no failure, and every listed measurement is within its limits.'
      : "The station reports no failure, and every listed measurement is present. Only the station's own limits apply.",
    measurements,
  };
  return { definition, notes, measurementNotes: drawn.map((each) => each.notes) };
}

type Kept = Required<DrawnRule>;

/** A name that is left out hands its readings to a shorter name, so the rest are drawn again until all hold. */
function drawRules(runs: Run[], { good, models }: { good: Set<Run>; models: Run[] }) {
  const names = measurementNames([...models, ...runs]);
  const notes: string[] = [];
  const defined = new Set(names.keys());
  // Defining such a column would silence the import's question, and pass a run that it may have failed.
  for (const reading of runs.flatMap(({ outcome, readings }) => (outcome ? [] : readings))) {
    if (!reading.mayBeOutcome) continue;
    const { name } = definedAs(reading, defined);
    if (names.delete(foldCase(name))) {
      notes.push(
        `${quote(name)} is left out, for it may be the outcome. Give that column the role result or measurements, and draw again.`,
      );
    }
  }
  if (names.size > MAX_MEASUREMENTS) {
    notes.push(`Only the first ${MAX_MEASUREMENTS} of ${names.size} measurements fit in a definition.`);
    for (const key of [...names.keys()].slice(MAX_MEASUREMENTS)) names.delete(key);
  }
  const modelSet = new Set(models);
  for (;;) {
    const drawn: Kept[] = [];
    const samples = samplesByName(runs, new Set(names.keys()));
    for (const name of [...names.values()]) {
      const own = samples.get(foldCase(name)) ?? [];
      const { rule, notes: reasons } = drawRule(name, own, { good, models: modelSet });
      if (rule) drawn.push({ rule, notes: reasons });
      else {
        names.delete(foldCase(name));
        notes.push(...reasons.map((reason) => `${quote(name)} is left out, and so not judged. ${reason}`));
      }
    }
    if (drawn.length === samples.size) return { drawn, notes };
  }
}
