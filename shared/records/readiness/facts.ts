import type { DeviceState } from '../devices/device.ts';
import { compareText, foldCase } from '../names.ts';
import type { Distrust } from '../time/clocks.ts';
import { boundsOf, type CalibrationBound } from './bounds.ts';

/** All that readiness needs to know of one device. It holds nothing of the catalogue, which may change. */
export interface ReadinessFacts {
  /** With its case folded. */
  type: string;
  passes: [test_id: number, version: number, type_version: number][];
  /** Passes with a value outside the limits that they should have been judged by. */
  outdated?: number[];
  failed?: number[];
  unfinished?: number[];
  /** Failures that nothing has answered: of a test whose entry is a pass, or, with no test, of the history. */
  unresolved?: { test_id?: number; seq?: number; distrust?: Distrust }[];
  /** The tests that a rework named, and that have not passed since. */
  retests?: number[];
  /** Present while a return stands. */
  passed_since_return?: number[];
  calibrated: number[];
  /** The data formats whose calibration in force failed. */
  miscalibrated?: number[];
  /** Failed calibrations that may have come after the good one in force. */
  doubted?: { df: number; seq?: number; distrust?: Distrust }[];
  floors?: CalibrationBound[];
  on_hold?: true;
  scrapped?: true;
  /** How many it holds of each type. */
  components?: [type: string, count: number][];
}

function orAbsent<T>(items: T[]): T[] | undefined {
  return items.length > 0 ? items : undefined;
}

function ascending(ids: Iterable<number>): number[] {
  return [...new Set(ids)].sort((a, b) => a - b);
}

/** What the device's own record says. Lists are sorted, so that devices which stand alike have equal standings. */
export function readinessFactsOf(device: DeviceState): ReadinessFacts {
  const { tests, open, coefficients, tracks } = device;
  const idsOf = (chosen: (test: (typeof tests)[number]) => unknown): number[] =>
    tests.filter(chosen).map(({ test_id }) => test_id);
  const passes = tests.filter(({ result }) => result === 'PASS');
  const typeVersions = new Map(open.passes.map(({ test_id, type_version }) => [test_id, type_version]));
  const ofKind = (kind: string): typeof open.concerns =>
    open.concerns.filter((concern) => concern.kind === kind);

  const failures = new Map(
    ofKind('FAIL').map(({ test_id, seq, distrust }) => [test_id, { test_id, seq, distrust }]),
  );
  const sinceReturns = ofKind('RETURN').map(({ passed = [] }) => passed);
  const miscalibrated = coefficients.flatMap(({ df, result }) => (result === 'FAIL' ? df : []));
  return {
    type: foldCase(device.device_type),
    passes: passes.map(({ test_id, version }) => [test_id, version, typeVersions.get(test_id)!]),
    outdated: orAbsent(idsOf(({ outdated }) => outdated)),
    failed: orAbsent(idsOf(({ result }) => result === 'FAIL')),
    unfinished: orAbsent(idsOf(({ result }) => result === 'ERROR')),
    unresolved: orAbsent(
      [undefined, ...passes.map(({ test_id }) => test_id)].flatMap((id) => failures.get(id) ?? []),
    ),
    retests: orAbsent(ascending(ofKind('REWORK').map(({ test_id }) => test_id!))),
    passed_since_return:
      sinceReturns[0] &&
      ascending(sinceReturns[0].filter((id) => sinceReturns.every((passed) => passed.includes(id)))),
    calibrated: coefficients.map(({ df }) => df),
    miscalibrated: orAbsent(miscalibrated),
    doubted: orAbsent(
      tracks.flatMap(({ df, failures: [failure] }) =>
        failure && !miscalibrated.includes(df) ? { df, seq: failure.seq, distrust: failure.distrust } : [],
      ),
    ),
    floors: orAbsent(boundsOf(coefficients)),
    on_hold: device.on_hold || undefined,
    scrapped: device.scrapped || undefined,
  };
}

/** The standing of a device that holds components of these types. */
export function holding(standing: ReadinessFacts, types: string[]): ReadinessFacts {
  const counts = new Map<string, number>();
  for (const type of types) counts.set(type, (counts.get(type) ?? 0) + 1);
  return { ...standing, components: orAbsent([...counts].sort(([a], [b]) => compareText(a, b))) };
}
