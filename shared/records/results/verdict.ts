import type { DeviceType, TestDefinition } from '../catalog/definitions.ts';
import { foldCase } from '../names.ts';
import { Refusal, refuseField, type FieldError } from '../refusal.ts';
import { failureReason, hasLimits, stepFailed, stepFailure } from './failure-reason.ts';
import type { Measurement, MeasurementDefinition, Result } from './measurement.ts';
import { readValue } from './read-value.ts';
import { judgedPlaces, type Attempt } from './repeats.ts';

export interface Verdict {
  result: Result;
  measurements: Measurement[];
  /** What is wrong with a run that failed. It would have refused one that showed no failure. */
  flaws: Refusal[];
}

interface Judged {
  measurements: Measurement[];
  /** The readings whose unit cannot be converted, by their place. */
  wrongUnits: Map<number, FieldError>;
}

/**
 * Judges a run. It refuses only what cannot be judged; every sign of failure is kept, as a FAIL.
 * A run that the station says did not finish is an ERROR, whatever it had measured by then.
 */
export function judge(
  test: TestDefinition,
  type: DeviceType,
  run: { result?: Result | null; measurements?: Attempt[] | null },
): Verdict {
  const sent = run.measurements ?? [];
  const { measurements, wrongUnits } = judgeMeasurements(rulesFor(test, type), sent);
  if (!run.result) failUndefinedSteps(measurements, sent, test);
  if (!run.result && !measurements.some(({ result }) => result)) {
    const cause =
      test.measurements.length > 0
        ? 'has only optional measurements, and none was taken'
        : 'defines no measurements to judge';
    const detail = `Test ${test.test_id} ${cause}. Send "result": PASS, FAIL or ERROR.`;
    throw refuseField(422, 'result_required', 'result', detail);
  }

  const errors = [...wrongUnits.values()];
  const flaws = errors[0] ? [new Refusal(422, 'unit_mismatch', errors[0].message, { errors })] : [];
  const result = verdictOf(run.result, measurements);
  if (run.result && run.result !== 'PASS') return { result, measurements, flaws };

  const showsFailure = ({ result, reported }: Measurement, place: number): boolean =>
    wrongUnits.has(place) ? failsInAnyUnit(sent[place]!) : result === 'FAIL' || stepFailed(reported);
  if (flaws[0] && (result === 'PASS' || !measurements.some(showsFailure))) throw flaws[0];
  return { result, measurements, flaws };
}

/** With no word on the whole run, the station's word on a step decides, also of one that the definition lacks. */
function failUndefinedSteps(measurements: Measurement[], sent: Attempt[], test: TestDefinition): void {
  if (!sent.some(({ reported }) => stepFailed(reported))) return;
  const defined = new Set(test.measurements.map(({ name }) => foldCase(name)));
  const rules = new Map(sent.map(({ name }) => [foldCase(name), { name, optional: true }]));
  const undefinedSteps = sent.map(({ name }) =>
    defined.has(foldCase(name)) ? undefined : rules.get(foldCase(name)),
  );
  for (const place of judgedPlaces(sent, undefinedSteps)) {
    const { reported } = sent[place]!;
    if (stepFailed(reported))
      Object.assign(measurements[place]!, { result: 'FAIL', reason: stepFailure(reported) });
  }
}

/** A station's FAIL or ERROR stands. Any other run passes unless a measurement failed. */
export function verdictOf(
  reported: Result | null | undefined,
  judged: Pick<Measurement, 'result'>[],
): Result {
  if (reported && reported !== 'PASS') return reported;
  return judged.some(({ result }) => result === 'FAIL') ? 'FAIL' : 'PASS';
}

/** A measurement's rule with other limits in place of its own. */
export function withLimits(
  rule: MeasurementDefinition,
  { min, max }: Pick<MeasurementDefinition, 'min' | 'max'>,
): MeasurementDefinition {
  return { ...rule, type: 'number', equals: undefined, min, max };
}

/**
 * The places of a run's values that are outside other limits than those that judged it. The list is empty if the run
 * only lacks a value that they require, and undefined if it meets them.
 */
export function placesOutside(
  measurements: Measurement[],
  judgedBy: TestDefinition,
  test: TestDefinition,
  type: DeviceType,
): number[] | undefined {
  const defined = new Set(judgedBy.measurements.map(({ name }) => foldCase(name)));
  // An absent value is recorded as null. Only a definition that named it could tell that from a NaN.
  const isAbsent = ({ name, value, reported }: Measurement): boolean =>
    value === null && !reported?.outcome && defined.has(foldCase(name));
  const places = measurements.flatMap((each, place) => (isAbsent(each) ? [] : place));
  const taken = places.map((place) => {
    const { name, value, unit, step, reported, result } = measurements[place]!;
    return { name, value, unit, step, reported, isRetried: result && false };
  });
  const judged = judgeMeasurements(rulesFor(test, type), taken).measurements;
  return verdictOf(undefined, judged) === 'PASS'
    ? undefined
    : places.filter((_, each) => judged[each]!.result === 'FAIL');
}

/** The readings as they are recorded, in their order, and then whatever the rules require and the run lacks. */
export function judgeMeasurements(defined: MeasurementDefinition[], sent: Attempt[]): Judged {
  const byName = new Map(defined.map((rule) => [foldCase(rule.name), rule]));
  const rules = sent.map(({ name }) => byName.get(foldCase(name)));
  const judged = judgedPlaces(sent, rules);
  const wrongUnits: Judged['wrongUnits'] = new Map();

  const measurements = sent.map((attempt, place): Measurement => {
    const rule = rules[place];
    const read = readValue(attempt, rule);
    // Member by member: spreading them takes much of an import's time.
    const measurement: Measurement = {
      name: rule?.name ?? attempt.name,
      unit: read.unit,
      min: rule?.min,
      max: rule?.max,
      equals: rule?.equals,
      value: read.value,
      reported: read.reported,
      sent: read.sent,
      step: attempt.step || undefined,
    };
    const wrongUnit =
      read.isUnconvertible &&
      `"${attempt.name}" is defined in ${read.unit}, and was sent in ${attempt.unit}.`;
    if (wrongUnit) {
      wrongUnits.set(place, {
        field: `measurements[${place}].unit`,
        message: `${wrongUnit} Convert it to ${read.unit}.`,
      });
    }
    if (!rule || !judged.has(place)) return withoutBlanks(measurement);
    const stepFault = attempt.isInFailedStep && !hasLimits(rule) ? 'The station failed its step.' : undefined;
    const reason = wrongUnit ?? failureReason(read, rule) ?? stepFault;
    measurement.result = reason ? 'FAIL' : 'PASS';
    measurement.reason = reason;
    return withoutBlanks(measurement);
  });

  const present = new Set(rules);
  for (const { name, unit, min, max, equals } of defined.filter(
    (each) => !present.has(each) && !each.optional,
  )) {
    const reason = 'The definition requires it, and it was not sent.';
    measurements.push(
      withoutBlanks({
        name,
        unit,
        min,
        max,
        equals,
        value: null,
        result: 'FAIL',
        reason,
        missing: true,
      }),
    );
  }
  return { measurements, wrongUnits };
}

/** The test's measurements, with the type's limits in place of the test's own. */
function rulesFor(test: TestDefinition, type: DeviceType): MeasurementDefinition[] {
  const requirement = type.required_tests.find(({ test_id }) => test_id === test.test_id);
  const typeLimits = new Map(requirement?.limits?.map((limits) => [foldCase(limits.name), limits]));
  return test.measurements.map((rule) => {
    const limits = typeLimits.get(foldCase(rule.name));
    return limits ? withLimits(rule, limits) : rule;
  });
}

/** NaN, an overload, a failed step and the station's own broken limits need no conversion to be seen. */
function failsInAnyUnit(attempt: Attempt): boolean {
  return failureReason(readValue(attempt), {}) !== undefined;
}

function withoutBlanks(measurement: Measurement): Measurement {
  // A copy, because `delete` would make the object slow to hash and to store.
  const kept: Record<string, unknown> = {};
  for (const name of Object.keys(measurement) as (keyof Measurement)[]) {
    if (measurement[name] !== undefined) kept[name] = measurement[name];
  }
  return kept as Measurement;
}
