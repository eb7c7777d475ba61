// What a run becomes: which versions of the test and the type judge it, and what is noted beside the verdict.
import { deviceTypeVersions, testVersions, unknownVersion } from '../catalog/catalog.ts';
import { outlineAt, versionAt } from '../catalog/versions.ts';
import { fitTypeToTest, missedLimits } from '../catalog/type-limits.ts';
import type { Draft } from '../events/event.ts';
import { noteOrRefuse, repairsIn, reportsFailure, type Repair } from '../events/flaws.ts';
import { stepFailed } from '../results/failure-reason.ts';
import { judge, type Verdict } from '../results/verdict.ts';
import { looksReset } from '../time/clocks.ts';
import { workFacts } from './drafts.ts';
import type { TestSubmission } from './submissions.ts';
import type { WriteContext } from './write-context.ts';

const UNIT_HOWEVER_SPELT = /^(units?|uom)$/i;

/** A device that the run itself creates has no `created_at` yet. */
interface Tested {
  device_type: string;
  created_at?: string;
}

export function testRecorded(
  device: Tested,
  context: WriteContext,
  body: TestSubmission,
): Draft<'test.recorded'> {
  const { catalog, occurred_at, clock } = context;
  const flaws = [...(context.flaws ?? [])];
  const tests = testVersions(catalog, body.test_id, { field: 'test_id' });
  const types = deviceTypeVersions(catalog, device.device_type, { field: 'device_type' });
  const named = body.version && body.version <= tests.latest.version ? tests.read(body.version) : undefined;
  if (body.version && !named) flaws.push(unknownVersion(tests, body.version, { field: 'version' }));

  const [test, type] = [named ?? versionAt(tests, occurred_at), versionAt(types, occurred_at)];
  const repairs = repairsIn(flaws);
  const run: TestSubmission =
    (body.result ?? 'PASS') === 'PASS' && reportsFailure(repairs) ? { ...body, result: 'FAIL' } : body;
  const verdict = judge(test, fitTypeToTest(type, tests, test).type, run);
  const { result, measurements } = verdict;

  const judged = {
    test_id: test.test_id,
    version: test.version,
    device_type: type.name,
    device_type_version: type.version,
    measurements,
  };
  const outside_limits = missedLimitsInForce(judged, device, context);
  return {
    type: 'test.recorded',
    // Node 20 is slow at adding members to a literal that begins with a spread.
    data: Object.assign(
      judged,
      {
        name: test.name,
        procedure: test.procedure,
        pass_criterion: test.pass_criterion,
        result,
        reported_result: body.result ?? null,
        informational: test.informational,
        outdated: (outside_limits && result === 'PASS') || undefined,
        outside_limits,
        clock,
        flaws: noteOrRefuse([...flaws, ...verdict.flaws], failsDespite(repairs, verdict, run)),
      },
      workFacts(context, body),
    ),
  };
}

/**
 * A value whose unit had to be mended, or that a misspelt field may have held, is no evidence that the device failed.
 * An object for a value may be an instrument's error, unless the station says that the run passed.
 */
function failsDespite(repairs: Repair[], { result, measurements }: Verdict, body: TestSubmission): boolean {
  if (result === 'PASS') return false;
  if (repairs.length === 0 || (body.result ?? 'PASS') !== 'PASS') return true;
  const ofMeasurements = repairs.filter(({ path }) => path[0] === 'measurements');
  const mayHaveLostSome = ofMeasurements.length > 0 || repairs.some(({ isUnknown }) => isUnknown);
  const dropped = ofMeasurements.flatMap(({ path }) => (path.length === 2 ? Number(path[1]) : []));
  const placeNow = (sent: number): number => sent - dropped.filter((each) => each < sent).length;
  const mended = new Set(
    ofMeasurements.flatMap(({ path }) =>
      UNIT_HOWEVER_SPELT.test(String(path[2])) || (path[2] === 'value' && body.result)
        ? placeNow(Number(path[1]))
        : [],
    ),
  );
  return measurements.some(({ result, value, reported }, place) => {
    if (result !== 'FAIL') return false;
    return stepFailed(reported) || (value === null ? !mayHaveLostSome : !mended.has(place));
  });
}

type Judged = Pick<
  Draft<'test.recorded'>['data'],
  'test_id' | 'version' | 'device_type' | 'device_type_version' | 'measurements'
>;

/** Of a run that replaced limits judged: where it misses those that were in force, as `missedLimits` gives that. */
export function missedLimitsInForce(
  run: Judged,
  device: Tested,
  context: WriteContext,
): number[] | undefined {
  const { catalog, now } = context;
  const time = trustedTime(device, context) ?? now;
  const tests = testVersions(catalog, run.test_id, { field: 'test_id' });
  const types = deviceTypeVersions(catalog, run.device_type, { field: 'device_type' });
  const [test, type] = [
    tests.read(Math.max(run.version, outlineAt(tests, time).version)),
    versionAt(types, time),
  ];
  const wasReplaced = run.version < test.version || run.device_type_version < type.version;
  const missed = wasReplaced ? missedLimits(run, type, tests, test) : undefined;
  // A limit of the type that could not be applied to the run was never shown to be met.
  const { isComplete } = fitTypeToTest(types.read(run.device_type_version), tests, tests.read(run.version));
  return missed ?? (isComplete ? undefined : []);
}

/** The latest that the run can have been made, so that a slow clock earns no older limits. Undefined is now. */
export function trustedTime(
  { created_at }: Pick<Tested, 'created_at'>,
  { occurred_at, clock, imported }: WriteContext,
): string | undefined {
  if (!occurred_at || clock?.ahead_ms) return undefined;
  if (!imported && created_at && looksReset(occurred_at, created_at)) return undefined;
  return clock?.latest ?? occurred_at;
}
