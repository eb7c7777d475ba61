// The limits that a publication would tighten, each as the what-if request that finds the passes outside it.
import { counterparts, definedTerms } from '../calibration/terms.ts';
import type { Content } from '../catalog/definitions.ts';
import { foldCase } from '../names.ts';
import type { MeasurementDefinition } from '../results/measurement.ts';
import { unitShift } from '../results/units.ts';
import { compareExact, shifted, type Exact } from '../results/value.ts';
import { withLimits } from '../results/verdict.ts';
import { limitsText } from '../wording.ts';

type Test = Content<'test'>;
type DeviceType = Content<'device_type'>;
type Quantity = Content<'quantity'>;

export interface LimitingDefinitions {
  tests: Test[];
  deviceTypes: DeviceType[];
  quantities: Quantity[];
}

export interface TightenedLimit {
  /** Such as `supply_voltage of test 5, ≤ 3.35 V`. */
  text: string;
  /** For GET /stats/what_if, and for the console's page of it. */
  query?: Record<string, string>;
  /** Why there is no `query`. */
  problem?: string;
  /** The types that this limit does not judge, since they have their own. What-if lists their devices too. */
  exceptTypes: string[];
}

/** `published` holds the latest versions, and `proposed` those that would follow them. */
export function tightenedLimits(
  published: LimitingDefinitions,
  proposed: LimitingDefinitions,
): TightenedLimit[] {
  return [
    ...ofTests(published, proposed),
    ...published.quantities.flatMap((before) => {
      const after = proposed.quantities.find(({ df }) => df === before.df);
      return after ? ofQuantity(before, after) : [];
    }),
  ];
}

function ofQuantity(before: Quantity, after: Quantity): TightenedLimit[] {
  const problem = 'It blocks at once each device whose calibration in force is outside it.';
  const terms = definedTerms(after);
  const oldTerms = counterparts(before, terms);
  const tighter = terms.flatMap((term, place) =>
    isTighter(oldTerms[place], term) ? `${term.name} of data format ${after.df}, ${limitsText(term)}` : [],
  );
  if ((after.valid_days ?? Infinity) < (before.valid_days ?? Infinity))
    tighter.push(`Validity of data format ${after.df}, ${after.valid_days} days`);
  return tighter.map((text) => ({ text, problem, exceptTypes: [] }));
}

function ofTests(published: LimitingDefinitions, proposed: LimitingDefinitions): TightenedLimit[] {
  const proposedTypes = byName(proposed.deviceTypes);
  // A new type has no devices yet, and a new test no results.
  const types = published.deviceTypes.map((before) => ({
    before,
    after: proposedTypes.get(foldCase(before.name)) ?? before,
  }));

  return published.tests.flatMap((test) => {
    const { test_id } = test;
    const { measurements } = proposed.tests.find((each) => each.test_id === test_id) ?? test;
    const oldRules = byName(test.measurements);
    const typeLimits = types.map(({ before, after }) => ({
      type: before.name,
      isProposed: after !== before,
      before: limitsOn(before, test_id),
      after: limitsOn(after, test_id),
    }));

    return measurements.flatMap((rule) => {
      const name = foldCase(rule.name);
      const oldRule = oldRules.get(name);
      const exceptTypes = typeLimits.filter(({ after }) => after.has(name)).map(({ type }) => type);
      const ofTypes = typeLimits.flatMap(({ type, isProposed, before, after }) => {
        const [oldOwn, own] = [before.get(name), after.get(name)];
        if (!isProposed || !(oldOwn ?? own)) return [];
        const was = oldRule && oldOwn ? withLimits(oldRule, oldOwn) : oldRule;
        return ifTighter(was, own ? withLimits(rule, own) : rule, { test_id, type, exceptTypes: [] });
      });
      return [...ifTighter(oldRule, rule, { test_id, exceptTypes }), ...ofTypes];
    });
  });
}

function byName<T extends { name: string }>(items: T[] = []): Map<string, T> {
  return new Map(items.map((item) => [foldCase(item.name), item]));
}

function limitsOn({ required_tests }: DeviceType, testId: number): Map<string, MeasurementDefinition> {
  return byName(required_tests.find(({ test_id }) => test_id === testId)?.limits);
}

/** A number that must be equalled is both limits. */
function rangeOf({ min, max, equals }: Partial<MeasurementDefinition> = {}): { min?: Exact; max?: Exact } {
  return typeof equals === 'number' ? { min: equals, max: equals } : { min, max };
}

/** A measurement that only gains or loses its unit keeps its numbers. */
function placesBetween(
  before: MeasurementDefinition | undefined,
  after: MeasurementDefinition,
): number | undefined {
  return before?.unit && after.unit ? unitShift(before.unit, after.unit) : 0;
}

function isTighter(before: MeasurementDefinition | undefined, after: MeasurementDefinition): boolean {
  const places = placesBetween(before, after);
  const [old, { min, max }] = [rangeOf(before), rangeOf(after)];
  // Limits in units that cannot be compared may be tighter. What-if then says which results it cannot judge.
  const movesInward = (limit: Exact | undefined, oldLimit: Exact | undefined, inward: 1 | -1): boolean =>
    limit !== undefined &&
    (oldLimit === undefined ||
      places === undefined ||
      compareExact(limit, shifted(oldLimit, places)) * inward > 0);
  return movesInward(min, old.min, 1) || movesInward(max, old.max, -1);
}

function ifTighter(
  before: MeasurementDefinition | undefined,
  after: MeasurementDefinition,
  { test_id, type, exceptTypes }: { test_id: number; type?: string; exceptTypes: string[] },
): TightenedLimit[] {
  const whose = type ? ` for ${type}` : exceptTypes.length > 0 ? ` (not for ${exceptTypes.join(', ')})` : '';
  const text = `${after.name} of test ${test_id}${whose}, ${limitsText(after)}`;
  if (after.equals !== undefined && typeof after.equals !== 'number')
    return after.equals === before?.equals
      ? []
      : [{ text, exceptTypes, problem: 'What-if can suppose only numeric limits.' }];

  if (!isTighter(before, after)) return [];

  // What-if assumes the unit of the latest published version.
  const unit = before && placesBetween(before, after) === 0 ? undefined : after.unit;
  const { min, max } = rangeOf(after);
  const members = Object.entries({ test_id, name: after.name, device_type: type, min, max, unit });
  const sent = members
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name, String(value)]);
  return [{ text, query: Object.fromEntries(sent) as Record<string, string>, exceptTypes }];
}
