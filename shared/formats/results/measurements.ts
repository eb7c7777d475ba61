import { foldCase } from '../../records/names.ts';
import type { Measurement, Value } from '../../records/results/measurement.ts';
import type { Attempt } from '../../records/results/repeats.ts';
import { oneLine, shortened } from '../../records/text.ts';
import { hasFailed, type Reading } from '../run.ts';
import { bracketedUnit, suffixedUnit } from './unit-names.ts';

const MAX_NAME = 500;
const MAX_TEXT = 10_000;
const MAX_SERIES_ROWS = 1000;

/** Text on one line, within a length. A station's wording must never cost it a result. */
export function plainName({ name }: Reading): string {
  return oneLine(name, MAX_NAME) || 'Unnamed measurement';
}

/** `Idle / Current` tells a measurement from `Full load / Current`. */
export function qualifiedName(reading: Reading): string {
  const { name, step } = reading;
  if (!step) return plainName(reading);
  const [leaf = ''] = step.split(' / ').slice(-1);
  if (step === name || step.endsWith(` / ${name}`)) return oneLine(step, MAX_NAME) || plainName(reading);
  const rest = name.startsWith(`${leaf} / `) ? name.slice(leaf.length) : ` / ${name}`;
  return oneLine(step + rest, MAX_NAME);
}

/** Whether a value is left to the original file: each read of the device would carry it. */
export function isTooLong({ value }: { value: Value }): boolean {
  if (Array.isArray(value)) return value.length > MAX_SERIES_ROWS;
  return typeof value === 'string' && value.length > MAX_TEXT;
}

/** A run's readings as they are judged. `defined` holds the folded names in the test definition. */
export function toAttempts(readings: Reading[], defined: ReadonlySet<string>): Attempt[] {
  const failedSteps = new Set(
    readings
      .filter(
        ({ kind, outcome, isRetried }) =>
          (kind === 'fault' || kind === 'check') && hasFailed(outcome) && !isRetried,
      )
      .map(({ step }) => step),
  );
  return readings.map((reading) => {
    const attempt = toMeasurement(reading, defined);
    attempt.isRetried = reading.isRetried ?? false;
    attempt.isInFailedStep = reading.outcome !== 'SKIP' && failedSteps.has(reading.step);
    return attempt;
  });
}

function toMeasurement(reading: Reading, defined: ReadonlySet<string>): Attempt {
  const { step, limits, outcome } = reading;
  const { name, unit } = definedAs(reading, defined);
  const measurement: Attempt = { name, value: reading.value };
  if (unit) measurement.unit = oneLine(unit, 64);
  if (step) measurement.step = oneLine(step, 1000);

  const reported: Attempt['reported'] = {};
  if (limits?.min !== undefined) reported.min = limits.min;
  if (limits?.max !== undefined) reported.max = limits.max;
  if (limits?.text) reported.limits = shortened(limits.text, 1000);
  if (outcome) reported.outcome = outcome;
  if (Object.keys(reported).length > 0) measurement.reported = reported;
  return measurement;
}

/** The definition decides whether a reading goes by its step's path, by its column's whole heading, or by its own name. */
export function definedAs(reading: Reading, defined: ReadonlySet<string>): { name: string; unit?: string } {
  const { step, heading, unit } = reading;
  const name = plainName(reading);
  if (!heading) {
    const path = step && qualifiedName(reading);
    return { name: path && defined.has(foldCase(path)) ? path : name, unit };
  }
  const whole = oneLine(heading, MAX_NAME);
  if (defined.has(foldCase(whole))) {
    // What the definition takes as part of the name, as in `Gain (A)`, is no unit.
    const isInName =
      heading !== reading.name && unit === (bracketedUnit(heading) ?? suffixedUnit(heading))?.unit;
    return { name: whole, unit: isInName ? undefined : unit };
  }
  const spelt = definedSpelling(name, defined);
  if (spelt) return { name: spelt, unit };
  const parted = heading === reading.name ? (bracketedUnit(name) ?? suffixedUnit(name)) : undefined;
  const stem = parted && definedSpelling(parted.name, defined);
  return stem ? { name: stem, unit: unit ?? parted.unit } : { name, unit };
}

/** A person heads a column `Supply Voltage` for `supply_voltage`. Left unmatched, it would fail the device. */
function definedSpelling(name: string, defined: ReadonlySet<string>): string | undefined {
  if (defined.has(foldCase(name))) return name;
  const spellings = ['_', ' ', '-', ''].map((gap) => name.replace(/[\s_-]+/g, gap));
  return spellings.find((spelling) => defined.has(foldCase(spelling)));
}

/** A measurement with only the start of a long value. It must have been judged whole. */
export function abridged(measurement: Measurement): Measurement {
  const { value, sent } = measurement;
  if (!isTooLong(measurement) && !(sent && isTooLong(sent))) return measurement;
  return {
    ...measurement,
    value: startOf(value),
    ...(sent && { sent: { ...sent, value: startOf(sent.value) } }),
  };
}

function startOf(value: Value): Value {
  if (Array.isArray(value)) return value.slice(0, MAX_SERIES_ROWS);
  return typeof value === 'string' ? shortened(value, MAX_TEXT) : value;
}
