// Each kind of definition as named lines of text, which is the form in which two versions are compared.
import type { Bounds } from '../../../../shared/records/calibration/stored.ts';
import { shapeText } from '../../../../shared/records/calibration/wording.ts';
import type { Content } from '../../../../shared/records/catalog/definitions.ts';
import type { MeasurementDefinition } from '../../../../shared/records/results/measurement.ts';
import { isLongInteger } from '../../../../shared/records/results/value.ts';
import type { Catalog } from '../../catalog.ts';
import { count, limitsText, valueText } from '../../format.ts';

export type Lines = [name: string, text: string | undefined][];

const VALUE_TYPES = { number: 'must be a number', text: 'read as text' };
const REPEATS = { all: 'every repeat is judged', last: 'only the last repeat is judged' };

export function expectsText({ equals, type }: MeasurementDefinition): boolean {
  return typeof equals === 'string' && (type === 'text' || !isLongInteger(equals));
}

/** Expected text is quoted, so that a change from 1 to "1" shows. */
export function ruleText(rule: MeasurementDefinition): string {
  const { min, max, unit, type, repeats, optional } = rule;
  const equals = expectsText(rule) ? `“${rule.equals}”` : rule.equals;
  const limits =
    (min ?? max ?? equals) === undefined
      ? `No limits${unit ? `, in ${unit}` : ''}`
      : limitsText({ ...rule, equals });
  return [limits, type && VALUE_TYPES[type], repeats && REPEATS[repeats], optional && 'optional']
    .filter(Boolean)
    .join('; ');
}

export function testLines(test: Content<'test'>): Lines {
  return [
    ['Name', test.name],
    ['Procedure', test.procedure],
    ['Pass criterion', test.pass_criterion],
    ['Informational', test.informational && 'A failure blocks only a device whose type requires this test'],
    ['Names in imported files', test.aliases.join('\n')],
    ...test.measurements.map((rule): Lines[0] => [`Limits of ${rule.name}`, ruleText(rule)]),
  ];
}

export function typeLines(type: Content<'device_type'>, catalog?: Catalog): Lines {
  const testName = (id: number): string => catalog?.tests.find(({ test_id }) => test_id === id)?.name ?? '';
  const quantityName = (id: number): string =>
    catalog?.quantities.find(({ df }) => df === id)?.quantity ?? '';
  return [
    ['Description', type.description],
    ...type.required_tests.flatMap(({ test_id, min_version, min_type_version, limits = [] }): Lines => [
      [
        `Test ${test_id} · ${testName(test_id)}`,
        `Must pass${min_version ? `, at version ${min_version} or later` : ''}` +
          (min_type_version ? `, under version ${min_type_version} or later of this type` : ''),
      ],
      ...limits.map((own): Lines[0] => [`Test ${test_id}, limits of ${own.name}`, limitsText(own)]),
    ]),
    ...type.required_calibrations.map((df): Lines[0] => [
      `Data format ${df} · ${quantityName(df)}`,
      'Must be calibrated',
    ]),
    ...(type.required_components ?? []).map(({ device_type, count }): Lines[0] => [
      `Components of the type ${device_type}`,
      `Must hold at least ${count}`,
    ]),
  ];
}

export function quantityLines(quantity: Content<'quantity'>): Lines {
  const { terms = [], limits = {}, valid_days, tolerance } = quantity;
  const isLimited = (bounds?: Bounds): bounds is Bounds => (bounds?.min ?? bounds?.max) !== undefined;
  return [
    ['Name', quantity.quantity],
    ['Unit', quantity.unit],
    ['Description', quantity.description],
    ['Equation', quantity.equation],
    ['Tolerance of points', tolerance === undefined ? undefined : `± ${valueText(tolerance, quantity.unit)}`],
    ['Valid for', valid_days ? count(valid_days, 'day') : undefined],
    ...(['coefficient', 'offset'] as const).map((name): Lines[0] => [
      `Limits of the ${name}`,
      isLimited(limits[name]) ? limitsText(limits[name]) : undefined,
    ]),
    ...terms.map((term): Lines[0] => [`Term ${term.name}`, `${ruleText(term)}; ${shapeText(term)}`]),
  ];
}
