// A type's own limits are bare numbers for a test's measurement. They must never be read in another unit.
import { foldCase } from '../names.ts';
import { Refusal } from '../refusal.ts';
import type { Measurement, MeasurementDefinition } from '../results/measurement.ts';
import { sameUnit, unitShift } from '../results/units.ts';
import { shifted } from '../results/value.ts';
import { placesOutside } from '../results/verdict.ts';
import { latestOf, type Catalog } from './catalog.ts';
import { versionAt, type Versions } from './versions.ts';
import type { DeviceType, TestDefinition } from './definitions.ts';
import { mapAndPrefetch } from './not-loaded.ts';

type TypeLimit = NonNullable<DeviceType['required_tests'][number]['limits']>[number];

function limitsOn({ required_tests }: DeviceType, testId: number): TypeLimit[] {
  return required_tests.find(({ test_id }) => test_id === testId)?.limits ?? [];
}

function byName<T extends { name: string }>(items: T[]): Map<string, T> {
  return new Map(items.map((item) => [foldCase(item.name), item]));
}

/** A type's limits on a test, each with the unit that its measurement had when the type was published. */
function limitsAsMeant(type: DeviceType, testId: number, tests: Versions<TestDefinition>): TypeLimit[] {
  const limits = limitsOn(type, testId);
  if (limits.length === 0) return limits;
  const then = byName(versionAt(tests, type.published_at).measurements);
  return limits.map((limit) => ({ ...limit, unit: limit.unit ?? then.get(foldCase(limit.name))?.unit }));
}

function fits(limit: TypeLimit, measurement: MeasurementDefinition | undefined): boolean {
  return measurement !== undefined && sameUnit(limit.unit ?? '', measurement.unit ?? '');
}

/**
 * A type as it judges one version of a test, which may be older or newer than the type: its limits are
 * converted to that version's units. One that has no such measurement, or cannot be converted, is left out,
 * and then `isComplete` is false: a pass does not show that the type's limits were met.
 */
export function fitTypeToTest(
  type: DeviceType,
  tests: Versions<TestDefinition>,
  test: TestDefinition,
): { type: DeviceType; isComplete: boolean } {
  const meant = limitsAsMeant(type, test.test_id, tests);
  if (meant.length === 0) return { type, isComplete: true };
  const measurements = byName(test.measurements);
  const limits = meant.flatMap((limit) => converted(limit, measurements.get(foldCase(limit.name))) ?? []);
  const required_tests = type.required_tests.map((each) =>
    each.test_id === test.test_id ? { ...each, limits } : each,
  );
  return { type: { ...type, required_tests }, isComplete: limits.length === meant.length };
}

/** As `placesOutside`, for the limits of a type and a test. A limit that cannot be applied is not met. */
export function missedLimits(
  run: { version: number; measurements: Measurement[] },
  type: DeviceType,
  tests: Versions<TestDefinition>,
  test: TestDefinition,
): number[] | undefined {
  const fitted = fitTypeToTest(type, tests, test);
  return (
    placesOutside(run.measurements, tests.read(run.version), test, fitted.type) ??
    (fitted.isComplete ? undefined : [])
  );
}

function converted(limit: TypeLimit, measurement: MeasurementDefinition | undefined): TypeLimit | undefined {
  if (!measurement) return undefined;
  const places = fits(limit, measurement) ? 0 : unitShift(limit.unit ?? '', measurement.unit ?? '');
  if (places === undefined) return undefined;
  const [min, max] = [limit.min, limit.max].map((bound) =>
    bound === undefined ? bound : shifted(bound, places),
  );
  return { name: limit.name, min, max };
}

/**
 * Refuses a change of the catalogue that leaves a type's limit without its measurement, or with the same
 * numbers in another unit. A limit that states its unit was checked against the test when it was published.
 */
export function checkTypeLimits(before: Catalog, after: Catalog): void {
  const conflicts = mapAndPrefetch(latestOf(before, 'device_type'), (type) => {
    const typeAfter = versionAt(after.device_type.get(foldCase(type.name))!);
    return mapAndPrefetch(type.required_tests, ({ test_id, limits }) => {
      if (!limits?.length) return [];
      const [tests, testsAfter] = [before.test.get(test_id)!, after.test.get(test_id)!];
      if (testsAfter.latest.version === tests.latest.version) return [];
      const test = versionAt(testsAfter);
      const [measurements, limitsAfter] = [byName(test.measurements), byName(limitsOn(typeAfter, test_id))];
      return limitsAsMeant(type, test_id, tests).flatMap((limit) => {
        const [measurement, kept] = [
          measurements.get(foldCase(limit.name)),
          limitsAfter.get(foldCase(limit.name)),
        ];
        if (!kept || fits(limit, measurement)) return [];
        const isRestated =
          kept.min !== limit.min || kept.max !== limit.max || (kept.unit && fits(kept, measurement));
        return isRestated ? [] : [{ type: type.name, message: describe(type, limit, test_id, measurement) }];
      });
    });
  }).flat(2);
  if (conflicts.length === 0) return;
  const causes = conflicts.slice(0, 20).map(({ message }) => message);
  const cure =
    'Publish the test and the new limits together, with "qc-ledger catalog apply" or POST /catalog. A limit whose numbers stay must state its "unit".';
  throw new Refusal(409, 'type_limits_conflict', [...causes, cure].join(' '), {
    device_types: [...new Set(conflicts.map(({ type }) => type))],
  });
}

function describe(
  type: DeviceType,
  limit: TypeLimit,
  testId: number,
  measurement?: MeasurementDefinition,
): string {
  const change = measurement ? `give it in ${measurement.unit ?? 'no unit'}` : 'have no such measurement';
  return `Device type "${type.name}" limits "${limit.name}"${limit.unit ? ` in ${limit.unit}` : ''}, and test ${testId} would ${change}.`;
}
