// What a set of runs shows of each measurement, gathered by the names that a definition would use.
import { foldCase } from '../../records/names.ts';
import { failureReason } from '../../records/results/failure-reason.ts';
import { readValue } from '../../records/results/read-value.ts';
import type { Attempt } from '../../records/results/repeats.ts';
import { hasFailed, type Reading, type Run } from '../run.ts';
import { oneLine } from '../../records/text.ts';
import { plainName, qualifiedName, toAttempts } from './measurements.ts';

/** One run's readings of one name, as the file states them and as they are judged. */
export interface Sample {
  run: Run;
  readings: Reading[];
  attempts: Attempt[];
}

const NO_NAMES = new Set<string>();

/** What the file itself says of a run: by its outcome, else by its steps and limits. Undefined if nothing. */
export function ownVerdict({ outcome, readings }: Run): 'PASS' | 'FAIL' | undefined {
  if (outcome) return outcome === 'PASS' ? 'PASS' : 'FAIL';
  if (readings.some(showsFailure)) return 'FAIL';
  return readings.some((reading) => reading.outcome === 'PASS' || isLimited(reading)) ? 'PASS' : undefined;
}

export function isLimited({ limits }: Reading): boolean {
  return (limits?.min ?? limits?.max ?? limits?.equals) !== undefined;
}

export function showsFailure(reading: Reading): boolean {
  if (reading.isRetried || reading.outcome === 'SKIP') return false;
  if (hasFailed(reading.outcome)) return true;
  if (reading.value === null && !isLimited(reading)) return false;
  const rule = { equals: reading.limits?.equals };
  return failureReason(readValue(toAttempts([reading], NO_NAMES)[0]!, rule), rule) !== undefined;
}

/** The names worth defining, by their folded form, in the order of their first readings. */
export function measurementNames(runs: Run[]): Map<string, string> {
  const shared = sharedNames(runs);
  const names = new Map<string, string>();
  const defined = new Set<string>();
  for (const run of runs) {
    const isJudged = run.readings.some(({ outcome }) => outcome);
    for (const reading of run.readings) {
      const isShared = shared.has(foldCase(plainName(reading)));
      const name = isShared ? longName(reading) : plainName(reading);
      if (defined.has(foldCase(name)) || !isWorthDefining(reading, run, isJudged)) continue;
      // Another file may have spelt the same heading otherwise.
      if (!isShared && defined.has(foldCase(toAttempts([reading], defined)[0]!.name))) continue;
      defined.add(foldCase(name));
      names.set(foldCase(name), name);
    }
  }
  return names;
}

/** Where a station judges its steps, a value that it did not judge is a by-product, such as a dialog's answer. */
function isWorthDefining(reading: Reading, run: Run, isJudged: boolean): boolean {
  const { kind, outcome, limits, value, heading } = reading;
  if (!run.outcome && showsFailure(reading)) return true;
  const isNumeric = typeof value === 'string' && Number.isFinite(Number(value));
  return kind !== 'fault' && Boolean(!isJudged || outcome || limits || heading || isNumeric);
}

function longName(reading: Reading): string {
  return (reading.heading && oneLine(reading.heading, 500)) || qualifiedName(reading);
}

/** The names that one run uses in several steps, or under several headings. */
function sharedNames(runs: Run[]): Set<string> {
  const shared = new Set<string>();
  for (const { readings } of runs) {
    const places = new Map<string, string | undefined>();
    for (const reading of readings) {
      const [name, place] = [foldCase(plainName(reading)), reading.heading ?? reading.step];
      if (places.has(name) && places.get(name) !== place) shared.add(name);
      places.set(name, place);
    }
  }
  return shared;
}

/** For each folded name, the runs that have it. */
export function samplesByName(runs: Run[], defined: ReadonlySet<string>): Map<string, Sample[]> {
  const byName = new Map([...defined].map((name): [string, Sample[]] => [name, []]));
  for (const run of runs) {
    toAttempts(run.readings, defined).forEach((attempt, place) => {
      const samples = byName.get(foldCase(attempt.name));
      if (!samples) return;
      if (samples.at(-1)?.run !== run) samples.push({ run, readings: [], attempts: [] });
      samples.at(-1)!.readings.push(run.readings[place]!);
      samples.at(-1)!.attempts.push(attempt);
    });
  }
  return byName;
}
