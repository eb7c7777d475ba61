// What may be published as a device type, and what it becomes.
import * as z from 'zod';
import { Df, Name, Notes, Ordinal, Unit, distinctBy } from '../fields.ts';
import { didYouMean, foldCase } from '../names.ts';
import { refuseField } from '../refusal.ts';
import { sameUnit } from '../results/units.ts';
import {
  deviceTypeVersions,
  quantityVersions,
  testVersions,
  unknownVersion,
  type Catalog,
} from './catalog.ts';
import { versionAt } from './versions.ts';
import type { Content } from './definitions.ts';
import { mapAndPrefetch } from './not-loaded.ts';
import { ORDERED, Range, byName, hasBound, isOrdered, range } from './sent-limits.ts';

const TypeLimit = Range.extend({
  unit: Unit.nullish().meta({ description: "If given, it must be the test's own for that measurement." }),
});
type TypeLimit = z.infer<typeof TypeLimit>;

export const DeviceTypePublication = z
  .strictObject({
    description: Notes.nullish(),
    required_tests: z
      .array(
        z.strictObject({
          test_id: Ordinal,
          min_version: Ordinal.nullish(),
          min_type_version: Ordinal.nullish().meta({
            description:
              'Outdates a pass that an older version of this type judged. At most the version being published.',
          }),
          limits: z
            .array(TypeLimit.refine(isOrdered, ORDERED).refine(hasBound, 'needs a min or a max'))
            .superRefine(byName)
            .nullish()
            .meta({ description: "Each replaces both of the test's own limits for that measurement." }),
        }),
      )
      .max(1000)
      .superRefine(distinctBy(({ test_id }) => test_id)),
    required_calibrations: z
      .array(Df)
      .max(1000)
      .superRefine(distinctBy((df) => df))
      .nullish(),
    required_components: z
      .array(z.strictObject({ device_type: Name, count: Ordinal }))
      .max(1000)
      .superRefine(distinctBy(({ device_type }) => foldCase(device_type)))
      .nullish()
      .meta({ description: 'The least number of installed components of each type.' }),
  })
  .meta({ examples: [{ required_tests: [{ test_id: 5 }], required_calibrations: [17] }] });
export type DeviceTypePublication = z.infer<typeof DeviceTypePublication>;

export function deviceTypeContent(
  catalog: Catalog,
  name: string,
  body: DeviceTypePublication,
): Content<'device_type'> {
  const latest = catalog.device_type.get(foldCase(name))?.latest;
  const required_calibrations = body.required_calibrations ?? [];
  const required_components = requiredComponents(catalog, name, body);
  if (body.required_tests.length + required_calibrations.length + required_components.length === 0) {
    const detail =
      'A type that requires nothing would make every device ready. Require a test, a calibration or a component.';
    throw refuseField(422, 'nothing_required', 'required_tests', detail);
  }
  mapAndPrefetch(required_calibrations, (df, index) => {
    quantityVersions(catalog, df, { field: `required_calibrations[${index}]` });
  });
  return {
    name: latest?.name ?? name,
    description: body.description ?? undefined,
    required_tests: requiredTests(catalog, (latest?.version ?? 0) + 1, body),
    required_calibrations,
    // An empty list is left out, so that it equals a version that was published without one.
    required_components: required_components.length > 0 ? required_components : undefined,
  };
}

function requiredTests(
  catalog: Catalog,
  nextVersion: number,
  { required_tests }: DeviceTypePublication,
): Content<'device_type'>['required_tests'] {
  return mapAndPrefetch(required_tests, ({ test_id, min_version, min_type_version, limits }, index) => {
    const field = `required_tests[${index}]`;
    const versions = testVersions(catalog, test_id, { field: `${field}.test_id` });
    if (min_version && min_version > versions.latest.version)
      throw unknownVersion(versions, min_version, { field: `${field}.min_version` });
    if (min_type_version && min_type_version > nextVersion) {
      const detail = `There is no version ${min_type_version} of this type. The one being published is ${nextVersion}.`;
      throw refuseField(422, 'unknown_version', `${field}.min_type_version`, detail);
    }
    if (limits?.length) checkLimits(limits, versionAt(versions), field);
    return {
      test_id,
      min_version: min_version ?? undefined,
      min_type_version: min_type_version ?? undefined,
      limits: limits?.map((limit) => ({ ...range(limit), unit: limit.unit || undefined })),
    };
  });
}

/** A misspelt name would leave the test's own limits in force, unnoticed. */
function checkLimits(limits: TypeLimit[], test: Content<'test'>, field: string): void {
  const defined = new Map(test.measurements.map((measurement) => [foldCase(measurement.name), measurement]));
  limits.forEach(({ name, unit }, index) => {
    const own = defined.get(foldCase(name));
    if (!own) {
      const hint = didYouMean(
        name,
        test.measurements.map((each) => each.name),
      );
      const detail = `Test ${test.test_id} has no measurement "${name}".${hint} GET /tests/${test.test_id} lists them.`;
      throw refuseField(422, 'unknown_measurement', `${field}.limits[${index}].name`, detail);
    }
    if (unit && !sameUnit(unit, own.unit ?? '')) {
      const detail = `Test ${test.test_id} gives "${name}" in ${own.unit ?? 'no unit'}, not ${unit}. Give the limits in the test's unit.`;
      throw refuseField(422, 'unit_mismatch', `${field}.limits[${index}].unit`, detail);
    }
  });
}

function requiredComponents(
  catalog: Catalog,
  name: string,
  { required_components }: DeviceTypePublication,
): NonNullable<Content<'device_type'>['required_components']> {
  return mapAndPrefetch(required_components ?? [], ({ device_type, count }, index) => {
    const field = `required_components[${index}].device_type`;
    if (typesWithin(catalog, device_type).has(foldCase(name))) {
      const detail = `Through "${device_type}", "${name}" would require itself, and could never be ready. Remove one of the requirements.`;
      throw refuseField(422, 'component_cycle', field, detail);
    }
    return { device_type: deviceTypeVersions(catalog, device_type, { field }).latest.name, count };
  });
}

/** The folded names of a type and of all that it requires as components, at any depth. */
function typesWithin(catalog: Catalog, name: string): Set<string> {
  const found = new Set([foldCase(name)]);
  // A set's iterator also visits what is added on the way.
  for (const id of found) {
    const versions = catalog.device_type.get(id);
    const required = (versions && versionAt(versions).required_components) ?? [];
    for (const { device_type } of required) found.add(foldCase(device_type));
  }
  return found;
}

/** Orders types that are published together so that each follows those that it requires as components. */
export function componentsFirst<T>(
  types: T[],
  describe: (type: T) => [name: string, body: DeviceTypePublication],
): T[] {
  const waiting = new Map(types.map((type) => [foldCase(describe(type)[0]), type]));
  const ordered: T[] = [];
  function place(id: string): void {
    const type = waiting.get(id);
    if (!type) return;
    waiting.delete(id);
    for (const { device_type } of describe(type)[1].required_components ?? []) place(foldCase(device_type));
    ordered.push(type);
  }
  for (const id of waiting.keys()) place(id);
  return ordered;
}
