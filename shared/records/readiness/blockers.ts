// The one list of what keeps a device from being ready. A new blocker is an edit here.
import type { Catalog, Shelf } from '../catalog/catalog.ts';
import type { DeviceType } from '../catalog/definitions.ts';
import { gather } from '../catalog/not-loaded.ts';
import { outlineAt } from '../catalog/versions.ts';
import type { Blocker } from '../events/facts.ts';
import { foldCase } from '../names.ts';
import { DISTRUST, type Distrust } from '../time/clocks.ts';
import { limitsText } from '../wording.ts';
import { dfOf, expiryAt, type Violation } from './bounds.ts';
import type { ReadinessFacts } from './facts.ts';

type Requirement = DeviceType['required_tests'][number];

/** The names of tests and of quantities. They only word the blockers. */
type Names = Record<'test' | 'quantity', ReadonlyMap<number, string>>;

/** The names that a device's blockers may need, as they were at `time` (default: now). */
export function namesFor(standing: ReadinessFacts, type: DeviceType, catalog: Catalog, time?: string): Names {
  const namesIn = (shelf: Shelf<unknown>, ids: number[]): Map<number, string> =>
    new Map(gather(ids, (id) => [id, outlineAt(shelf.get(id)!, time).name]));
  const testIds = [...type.required_tests.map(({ test_id }) => test_id), ...(standing.retests ?? [])];
  return {
    test: namesIn(catalog.test, testIds),
    quantity: namesIn(catalog.quantity, [...type.required_calibrations, ...standing.calibrated]),
  };
}

/**
 * What stands against a device itself, by the requirements of `type`. `lapses` are its floors that are too low.
 * Whether anything does needs no `names`.
 */
export function* blockersOf(
  standing: ReadinessFacts,
  type: DeviceType,
  lapses: Violation[],
  names?: Names,
): Generator<Blocker> {
  const testName = (id: number): string => `Test ${id} (${names?.test.get(id)})`;

  for (const required of type.required_tests)
    yield* testBlockers(standing, required, testName(required.test_id));
  for (const test_id of standing.retests ?? []) {
    const detail = `${testName(test_id)} has not passed since a rework named it.`;
    yield { code: 'retest_required', detail, test_id };
  }
  const dfName = (df: number): string => `Data format ${df} (${names?.quantity.get(df)})`;
  for (const df of type.required_calibrations.filter((each) => !standing.calibrated.includes(each)))
    yield { code: 'calibration_missing', detail: `${dfName(df)} is not calibrated.`, df };
  for (const df of standing.calibrated) {
    const own = lapses.filter((lapse) => dfOf(lapse) === df);
    yield* calibrationBlockers(standing, df, own, dfName(df));
  }
  yield* historyBlockers(standing, type);
  for (const { device_type, count } of type.required_components ?? []) {
    const held = standing.components?.find(([name]) => name === foldCase(device_type))?.[1] ?? 0;
    const detail = `It holds ${held} of the ${count} components of the type ${device_type} that it needs.`;
    if (held < count) yield { code: 'component_missing', detail, device_type };
  }
}

function* testBlockers(standing: ReadinessFacts, required: Requirement, name: string): Generator<Blocker> {
  const { test_id } = required;
  const pass = standing.passes.find(([id]) => id === test_id);
  if (!pass) {
    const { failed, unfinished } = standing;
    const outcome = failed?.includes(test_id) ? 'failed' : unfinished?.includes(test_id) && 'did not finish';
    return yield outcome
      ? { code: 'test_failed', detail: `${name} ${outcome} on its last run.`, test_id }
      : { code: 'test_missing', detail: `${name} has not been run.`, test_id };
  }

  const failure = standing.unresolved?.find((each) => each.test_id === test_id);
  if (failure) {
    const { seq, distrust } = failure;
    const cure = 'Pass it again, or have quality void the failure.';
    const detail = `${name} failed in event ${seq}, which may have come after its pass: ${whyInDoubt(distrust)}. ${cure}`;
    yield { code: 'failure_unresolved', detail, test_id, seq };
  }
  const shortfall = shortfallOf(pass, required, standing.outdated?.includes(test_id));
  if (shortfall) yield { code: 'test_outdated', detail: `${name} passed ${shortfall}.`, test_id };
}

function shortfallOf(
  [, version, typeVersion]: ReadinessFacts['passes'][number],
  { min_version = 1, min_type_version = 1 }: Requirement,
  isOutdated?: boolean,
): string | undefined {
  if (version < min_version) return `at version ${version}; version ${min_version} or later is required`;
  if (typeVersion < min_type_version) {
    return `under version ${typeVersion} of its device type; version ${min_type_version} or later is required`;
  }
  return isOutdated ? 'by other limits than those in force, and a value is outside these' : undefined;
}

function whyInDoubt(distrust?: Distrust): string {
  return distrust ? DISTRUST[distrust] : 'the clocks disagree with the order of recording';
}

/** Software converts readings by any calibration in force, so a bad one blocks even if the type does not require it. */
function* calibrationBlockers(
  standing: ReadinessFacts,
  df: number,
  lapses: Violation[],
  name: string,
): Generator<Blocker> {
  const outside = lapses.find(({ term }) => term)?.term;
  if (standing.miscalibrated?.includes(df)) {
    yield { code: 'calibration_failed', detail: `${name} failed its last calibration.`, df };
  } else if (outside) {
    const detail = `${name} has ${outside.name} outside the limits in force (${limitsText(outside)}).`;
    yield { code: 'calibration_failed', detail, df };
  }
  const doubt = standing.doubted?.find((each) => each.df === df);
  if (doubt) {
    const cause = `failed in event ${doubt.seq}, which may have come after the calibration in force`;
    const cure = 'Calibrate it again, or have quality void the failure.';
    const detail = `${name} ${cause}: ${whyInDoubt(doubt.distrust)}. ${cure}`;
    yield { code: 'failure_unresolved', detail, df, seq: doubt.seq };
  }
  const expired = lapses.find(({ term }) => !term);
  if (expired)
    yield { code: 'calibration_expired', detail: `${name} was valid until ${expiryAt(expired)}.`, df };
}

function* historyBlockers(standing: ReadinessFacts, { required_tests }: DeviceType): Generator<Blocker> {
  const failure = standing.unresolved?.find(({ test_id }) => test_id === undefined);
  if (failure) {
    const detail = `The history entry FAIL in event ${failure.seq} is unanswered. A later pass, REWORK or UNHOLD answers it.`;
    yield { code: 'failure_unresolved', detail, seq: failure.seq };
  }
  const { passed_since_return: passed } = standing;
  const due = required_tests.map(({ test_id }) => test_id).filter((id) => !passed?.includes(id));
  // With no test to pass again, only quality can say that a returned device is good.
  if (passed && (due.length > 0 || required_tests.length === 0)) {
    const retest = due.length > 0 ? `these tests pass again (${due.join(', ')}), or ` : '';
    yield {
      code: 'returned',
      detail: `The device was returned. It waits until ${retest}quality records an UNHOLD.`,
    };
  }
  if (standing.on_hold) yield { code: 'on_hold', detail: 'The device is on hold until quality lifts it.' };
  if (standing.scrapped) yield { code: 'scrapped', detail: 'The device was scrapped.' };
}
