// How format 2 judged readiness. It is a frozen copy, so that a change of today's rules cannot change it.
import { definedTerms } from '../../../records/calibration/terms.ts';
import type { Catalog } from '../../../records/catalog/catalog.ts';
import { versionAt } from '../../../records/catalog/versions.ts';
import { foldCase } from '../../../records/names.ts';
import { unitShift } from '../../../records/results/units.ts';
import { shifted } from '../../../records/results/value.ts';

const DAY_MS = 86_400_000;
/** Each of these members blocked a device by being there. */
const BLOCKING = ['retests', 'miscalibrated', 'doubted', 'on_hold', 'scrapped'];

export interface Format2Lookup {
  /** A line of `Facts`, as JSON, for the device and for each below it. */
  readiness: string;
  floors?: CalibrationBound[];
}

interface Facts {
  type: string;
  passes: [test_id: number, version: number, type_version: number][];
  outdated?: number[];
  unresolved?: { test_id?: number }[];
  passed_since_return?: number[];
  calibrated: number[];
  components?: [type: string, count: number][];
}

/** The earliest date, the lowest value of a term, or its highest value negated, in a whole assembly. */
interface CalibrationBound {
  /** The data format, then `since`, `until`, `min` or `max`, then a term and its unit, with tabs between. */
  key: string;
  least: number;
}

export function wasReady({ readiness, floors = [] }: Format2Lookup, catalog: Catalog): boolean {
  return (
    readiness.split('\n').every((line) => metItsType(JSON.parse(line) as Facts, catalog)) &&
    floors.every((bound) => metItsQuantity(bound, catalog))
  );
}

function metItsType(facts: Facts, catalog: Catalog): boolean {
  const versions = catalog.device_type.get(facts.type);
  if (!versions || BLOCKING.some((member) => member in facts)) return false;
  const { required_tests, required_calibrations, required_components = [] } = versionAt(versions);
  const { passes, outdated, unresolved, passed_since_return: retested, calibrated } = facts;
  const hasFailed = (id?: number): boolean => unresolved?.some(({ test_id }) => test_id === id) ?? false;
  const held = new Map(facts.components);
  return (
    !hasFailed(undefined) &&
    !(retested && required_tests.length === 0) &&
    required_tests.every(
      ({ test_id, min_version = 1, min_type_version = 1 }) =>
        passes.some(
          ([id, test, type]) => id === test_id && test >= min_version && type >= min_type_version,
        ) &&
        !hasFailed(test_id) &&
        !outdated?.includes(test_id) &&
        (retested?.includes(test_id) ?? true),
    ) &&
    required_calibrations.every((df) => calibrated.includes(df)) &&
    required_components.every(({ device_type, count }) => (held.get(foldCase(device_type)) ?? 0) >= count)
  );
}

function metItsQuantity({ key, least }: CalibrationBound, catalog: Catalog): boolean {
  const [df, kind, name, unit] = key.split('\t') as [string, 'since' | 'until' | 'min' | 'max', ...string[]];
  const quantity = versionAt(catalog.quantity.get(Number(df))!);
  if (kind === 'until') return least >= Date.now();
  if (kind === 'since') return least + (quantity.valid_days ?? Infinity) * DAY_MS >= Date.now();
  const term = definedTerms(quantity).find((each) => each.name === name);
  const limit = term?.[kind];
  if (limit === undefined) return true;
  const places = unit && term?.unit ? unitShift(term.unit, unit) : 0;
  return places !== undefined && least >= Number(shifted(limit, places)) * (kind === 'min' ? 1 : -1);
}
