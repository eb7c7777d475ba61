// What the catalogue makes of a device's facts. The list's filter and every other answer ask here.
import { lackingTerms } from '../calibration/terms.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { DeviceType } from '../catalog/definitions.ts';
import { mapAndPrefetch } from '../catalog/not-loaded.ts';
import { outlineAt, versionAt } from '../catalog/versions.ts';
import { foldCase } from '../names.ts';
import { blockerId } from './blocker-kinds.ts';
import type { ConcernFacts, ReadinessFacts } from './facts.ts';
import { measurementOf } from './failed-readings.ts';

type Requirement = DeviceType['required_tests'][number];

/** A device's type, and the catalogue as it was at `time` (default: now). */
export interface Rules {
  type: DeviceType;
  catalog: Catalog;
  time?: string;
}

/** `key` is what a concession covers. It holds the requirement, so that a stricter one is not covered. */
export type Shortfall = { key: string } & (
  | { kind: 'test_missing'; test_id: number }
  | { kind: 'test_outdated'; test_id: number; pass: ReadinessFacts['passes'][number]; required?: Requirement }
  | { kind: 'calibration_missing'; df: number }
  | { kind: 'calibration_terms'; df: number; terms: string[] }
  | { kind: 'component_missing'; device_type: string; held: number; count: number }
);

/** Undefined if the catalogue has no such type. */
export function rulesFor(facts: ReadinessFacts, catalog: Catalog, time?: string): Rules | undefined {
  const types = catalog.device_type.get(facts.type);
  if (!types) return undefined;
  return { type: types.read(facts.shipped_under ?? outlineAt(types, time).version), catalog, time };
}

export function shortfallsOf(facts: ReadinessFacts, rules: Rules): Shortfall[] {
  return [
    ...testShortfalls(facts, rules),
    ...calibrationShortfalls(facts, rules),
    ...componentShortfalls(facts, rules),
  ].filter(({ key }) => !facts.conceded?.includes(key));
}

/** Whether a concern still blocks. Only the catalogue can say that of some. */
export function blocks(concern: ConcernFacts, rules: Rules): boolean {
  const { kind, test_id, retested } = concern;
  if (kind === 'test_failure' || kind === 'outside_limits') {
    const isUnanswered = kind === 'test_failure' && !retested;
    return counts(test_id!, rules) && (isUnanswered || stillDefined(concern, rules).length > 0);
  }
  if (!concern.redone) return true;
  const { tests, calibrations, isOnlyForQuality } = dueAgain(concern, rules);
  return isOnlyForQuality || tests.length + calibrations.length > 0;
}

/** The failed readings whose measurement the test's definition still names. */
export function stillDefined({ test_id, failed = [] }: ConcernFacts, { catalog, time }: Rules): string[] {
  const { measurements } = versionAt(catalog.test.get(test_id!)!, time);
  const names = new Set(measurements.map(({ name }) => foldCase(name)));
  return failed.filter((reading) => names.has(foldCase(measurementOf(reading))));
}

/** What a return or a `FAIL` entry waits for. If the type has nothing to do again, only quality can answer it. */
export function dueAgain(
  { kind, redone }: ConcernFacts,
  { type }: Rules,
): { tests: number[]; calibrations: number[]; isOnlyForQuality: boolean } {
  const tests = type.required_tests.map(({ test_id }) => test_id);
  const calibrations = kind === 'return' ? type.required_calibrations : [];
  return {
    tests: tests.filter((id) => !redone!.tests.includes(id)),
    calibrations: calibrations.filter((df) => !redone!.calibrations.includes(df)),
    isOnlyForQuality: tests.length + calibrations.length === 0,
  };
}

/** Every test bears on readiness, unless it is informational and the type does not require it. */
export function counts(testId: number, { type, catalog, time }: Rules): boolean {
  if (type.required_tests.some(({ test_id }) => test_id === testId)) return true;
  return !versionAt(catalog.test.get(testId)!, time).informational;
}

function testShortfalls(facts: ReadinessFacts, rules: Rules): Shortfall[] {
  const requirements = new Map(rules.type.required_tests.map((required) => [required.test_id, required]));
  const outdated = mapAndPrefetch(facts.passes, (pass): Shortfall[] => {
    const [test_id, version, typeVersion] = pass;
    const required = requirements.get(test_id);
    const { min_version = 1, min_type_version = 1 } = required ?? {};
    const isOutside = facts.outdated?.includes(test_id) && counts(test_id, rules);
    if (!isOutside && version >= min_version && typeVersion >= min_type_version) return [];
    const key = blockerId('test_outdated', `t${test_id}`, `v${min_version}.${min_type_version}`);
    return [{ kind: 'test_outdated', key, test_id, pass, required }];
  });
  const run = new Set([
    ...facts.passes.map(([test_id]) => test_id),
    ...(facts.concerns ?? []).map(
      ({ kind, test_id, retested }) => kind === 'test_failure' && !retested && test_id,
    ),
  ]);
  const missing = [...requirements.keys()].flatMap((test_id): Shortfall[] =>
    run.has(test_id)
      ? []
      : [{ kind: 'test_missing', key: blockerId('test_missing', `t${test_id}`), test_id }],
  );
  return [...missing, ...outdated.flat()];
}

/** Software converts readings by any calibration in force, so one that lacks a term blocks even if it is not required. */
function calibrationShortfalls(facts: ReadinessFacts, { type, catalog, time }: Rules): Shortfall[] {
  const missing = type.required_calibrations.flatMap((df): Shortfall[] =>
    facts.calibrated.some(([each]) => each === df)
      ? []
      : [{ kind: 'calibration_missing', key: blockerId('calibration_missing', `df${df}`), df }],
  );
  const incomplete = mapAndPrefetch(facts.calibrated, ([df, version]): Shortfall[] => {
    const key = blockerId('calibration_terms', `df${df}`);
    const terms = lackingTerms(catalog, df, version, time).filter(
      (term) => !facts.conceded?.includes(`${key}:${term}`),
    );
    return terms.length > 0 ? [{ kind: 'calibration_terms', key, df, terms }] : [];
  });
  return [...missing, ...incomplete.flat()];
}

function componentShortfalls(facts: ReadinessFacts, { type }: Rules): Shortfall[] {
  return (type.required_components ?? []).flatMap(({ device_type, count }) => {
    const held = facts.components?.find(([name]) => name === foldCase(device_type))?.[1] ?? 0;
    const key = blockerId('component_missing', device_type, `${held}of${count}`);
    return held < count ? [{ kind: 'component_missing', key, device_type, held, count }] : [];
  });
}
