// Judges one measurement, once it is in the definition's unit.
import type { Measurement, MeasurementDefinition, Scalar } from './measurement.ts';
import { hasRange, isText } from './read-value.ts';
import { compareExact, isExact, isLongInteger, isOverload, nonFinite, type Exact } from './value.ts';

const MAX_SHOWN = 60;

type Rule = Omit<MeasurementDefinition, 'name'>;
type Reported = Measurement['reported'];

export function stepFailed(reported: Reported | null): boolean {
  return reported?.outcome === 'FAIL' || reported?.outcome === 'ERROR';
}

/** Why a measurement fails, as a sentence. Undefined if it passes. */
export function failureReason(
  { value, reported }: Pick<Measurement, 'value' | 'reported'>,
  rule: Rule,
): string | undefined {
  if (value === null && reported?.outcome === 'SKIP') return 'The step was skipped, and is not optional.';
  const fault = Array.isArray(value) ? listFault(value, rule, reported) : scalarFault(value, rule, reported);
  if (fault) return `${fault}.`;
  return stepFailure(reported);
}

export function stepFailure(reported: Reported | null): string | undefined {
  return stepFailed(reported) ? `The station reported this step as ${reported?.outcome}.` : undefined;
}

export function hasLimits(rule: Rule): boolean {
  return hasRange(rule) || rule.equals !== undefined;
}

function listFault(rows: (Scalar | Scalar[])[], rule: Rule, reported: Reported): string | undefined {
  if (rows.length === 0) return 'The list is empty';
  const mayHaveGaps = !hasLimits(rule) && !hasRange(reported) && rule.type !== 'number';
  for (const [index, row] of rows.entries()) {
    const value = Array.isArray(row) ? (row.at(-1) ?? null) : row;
    const fault = mayHaveGaps && isBlank(value) ? undefined : scalarFault(value, rule, reported);
    if (fault) return `${Array.isArray(row) ? 'Row' : 'Value'} ${index + 1} of ${rows.length}: ${fault}`;
  }
  return undefined;
}

function isBlank(value: Scalar): boolean {
  return value === null || (typeof value === 'string' && value.trim() === '');
}

function scalarFault(value: Scalar, rule: Rule, reported: Reported): string | undefined {
  const { equals, unit, type } = rule;
  if (value !== null && equals !== undefined) {
    return isEqual(value, rule)
      ? undefined
      : `${shown(value, unit)} is not the expected ${shown(equals, unit)}`;
  }
  if (isBlank(value)) return 'There is no value';
  if (type === 'text' && !hasRange(rule)) return undefined;
  if (typeof value === 'string' && nonFinite(value)) return `${value} is not a finite number`;

  const mustBeNumber = hasRange(rule) || type === 'number';
  if (!isExact(value)) {
    const isInDoubt = mustBeNumber || (hasRange(reported) && reported?.outcome !== 'PASS');
    return isInDoubt ? `${shown(value)} is not a number${unit ? ` in ${unit}` : ''}` : undefined;
  }
  if ((mustBeNumber || typeof value === 'number') && isOverload(value)) {
    return `${value} is a meter's sign for an overload or no reading`;
  }
  return hasRange(rule)
    ? rangeFault(value, rule, 'the', unit)
    : rangeFault(value, reported ?? {}, "the station's own", unit);
}

function isEqual(value: Scalar, rule: Rule): boolean {
  const { equals } = rule;
  if (isText(rule)) return String(value).trim() === String(equals).trim();
  return isExact(value) && isExact(equals) ? compareExact(value, equals) === 0 : value === equals;
}

function rangeFault(
  value: Exact,
  { min, max }: Pick<Rule, 'min' | 'max'>,
  whose: string,
  unit?: string,
): string | undefined {
  if (min !== undefined && compareExact(value, min) < 0) {
    return `${shown(value, unit)} is below ${whose} minimum of ${shown(min, unit)}`;
  }
  if (max !== undefined && compareExact(value, max) > 0) {
    return `${shown(value, unit)} is above ${whose} maximum of ${shown(max, unit)}`;
  }
  return undefined;
}

function shown(value: Scalar, unit?: string): string {
  if (typeof value === 'number' || isLongInteger(value)) return unit ? `${value} ${unit}` : String(value);
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > MAX_SHOWN ? `${value.slice(0, MAX_SHOWN).toWellFormed()}…` : value);
}
