import type { DeviceState } from '../devices/device.ts';
import type { Blocker } from '../events/facts.ts';
import { compareText, foldCase } from '../names.ts';
import { blockerId, kindOf } from './blocker-kinds.ts';
import { boundsOf, isBoundOf, type CalibrationBound } from './bounds.ts';
import type { Concern } from './concern.ts';

/** As much of a concern as says whether it blocks. */
export type ConcernFacts = Pick<Concern, 'kind' | 'test_id' | 'failed' | 'retested' | 'redone'>;

/** All that readiness needs to know of one device. It holds no requirement, since those may change. */
export interface ReadinessFacts {
  /** With its case folded. */
  type: string;
  /** Of a shipped device: the version of its type that judges it. */
  shipped_under?: number;
  /** The runs in force that passed, or whose failure was conceded. */
  passes: [test_id: number, version: number, type_version: number][];
  /** Passes with a value outside the limits that they should have been judged by. */
  outdated?: number[];
  /** The version is 0 for a plain coefficient and offset with no limits. */
  calibrated: [df: number, version: number][];
  concerns?: ConcernFacts[];
  /** The key of each shortfall that a concession covers. */
  conceded?: string[];
  has_concession?: true;
  /** How many it holds of each type. */
  components?: [type: string, count: number][];
}

function orAbsent<T>(items: T[]): T[] | undefined {
  return items.length > 0 ? items : undefined;
}

/** Lists are sorted and name no event, so that devices which stand alike have equal facts. */
export function readinessFactsOf(
  device: DeviceState,
  componentTypes: string[],
  shipped_under?: number,
): ReadinessFacts {
  const { tests, open, coefficients } = device;
  const concerns = new Set(open.concerns.map((concern) => JSON.stringify(concernFacts(concern))));
  const counts = new Map<string, number>();
  for (const type of componentTypes) counts.set(type, (counts.get(type) ?? 0) + 1);
  const conceded = concededBlockers(device);
  const typeVersions = new Map(open.cures.map(({ test_id, type_version }) => [test_id, type_version]));

  return {
    type: foldCase(device.device_type),
    shipped_under,
    passes: tests.flatMap(({ test_id, version, result, seq }): ReadinessFacts['passes'] => {
      const isItsFailure = (each: Blocker): boolean =>
        kindOf(each) === 'test_failure' && each.test_id === test_id && each.seq! >= seq;
      const typeVersion =
        result === 'PASS' ? typeVersions.get(test_id) : conceded.findLast(isItsFailure)?.type_version;
      return typeVersion ? [[test_id, version, typeVersion]] : [];
    }),
    outdated: orAbsent(tests.flatMap(({ test_id, outdated }) => (outdated ? test_id : []))),
    calibrated: coefficients.map(({ df, quantity_version = 0 }) => [df, quantity_version]),
    concerns: orAbsent([...concerns].sort().map((text) => JSON.parse(text) as ConcernFacts)),
    conceded: orAbsent([...new Set(conceded.flatMap((blocker) => concededKeys(device, blocker)))].sort()),
    has_concession: device.concessions.length > 0 || undefined,
    components: orAbsent([...counts].sort(([a], [b]) => compareText(a, b))),
  };
}

/** The bounds of the calibrations in force, less those that a concession covers. */
export function openBoundsOf(device: DeviceState): CalibrationBound[] {
  const conceded = concededBlockers(device).filter((blocker) => isOfCalibrationInForce(device, blocker));
  return boundsOf(device.coefficients).filter(
    (bound) =>
      !conceded.some((blocker) =>
        kindOf(blocker) === 'calibration_expired'
          ? isBoundOf(bound, blocker.df!)
          : blocker.failed?.some((term) => isBoundOf(bound, blocker.df!, term)),
      ),
  );
}

function concernFacts({ kind, test_id, failed, retested, redone }: Concern): ConcernFacts {
  if (kind === 'test_failure') return { kind, test_id, retested, failed: retested && failed!.toSorted() };
  if (kind === 'outside_limits') return { kind, test_id, failed: failed!.toSorted() };
  return { kind, redone: redone && { tests: redone.tests, calibrations: redone.calibrations } };
}

/** One that was signed under a wrong type accepted nothing of the right one's, and none accepted a later removal. */
function concededBlockers({
  concessions,
  device_type,
  open,
}: DeviceState): (Blocker & { type_version: number })[] {
  return concessions.flatMap((concession) =>
    concession.device_type === device_type
      ? concession.blockers
          .filter(({ code }) => code !== 'component_missing' || concession.seq > (open.last_removal ?? 0))
          .map((blocker) => ({ ...blocker, type_version: concession.device_type_version }))
      : [],
  );
}

function isOfCalibrationInForce({ coefficients }: DeviceState, { df, seq }: Blocker): boolean {
  return coefficients.some((each) => each.df === df && each.seq === seq);
}

/** A shortfall's id is its key, and then the `seq` of the entry that falls short, if any. A new entry ends its concession. */
function concededKeys(device: DeviceState, blocker: Blocker): string[] {
  const { id, df, seq, failed = [] } = blocker;
  if (seq === undefined) return [id];
  if (kindOf(blocker) === 'test_outdated')
    return device.tests.some((test) => test.seq === seq) ? [id.replace(/:\d+$/, '')] : [];
  const isOfTerms = kindOf(blocker) === 'calibration_terms' && isOfCalibrationInForce(device, blocker);
  return isOfTerms ? failed.map((term) => blockerId('calibration_terms', `df${df}`, term)) : [];
}
