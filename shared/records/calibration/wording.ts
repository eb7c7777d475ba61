// A calibration in words, so that the console, the verifier and the PDFs say the same.
import { listed } from '../names.ts';
import { valueText } from '../wording.ts';
import type { Conditions, Term, TermValue } from './stored.ts';
import { definedTerms, termsOf, type Calibrated } from './terms.ts';

export { termsOf };

/** Every digit, with a vector as [1, 2] and a matrix as [[1, 2], [3, 4]]. */
export function formatValue(value: TermValue): string {
  return Array.isArray(value) ? `[${value.map(formatValue).join(', ')}]` : String(value);
}

export function shapeText({ shape }: Pick<Term, 'shape'>): string {
  if (!shape) return 'one number';
  const numbers = shape.at(-1) === 1 ? '1 number' : `${shape.at(-1)} numbers`;
  return shape.length === 1 ? `a list of ${numbers}` : `${shape[0]} rows of ${numbers}`;
}

/** A failure is recorded even if it lacks numbers. Undefined if it has them all. */
export function missingNumbersText(calibration: Calibrated): string | undefined {
  const recorded = new Set(termsOf(calibration).map(({ name }) => name));
  const missing = definedTerms(calibration).flatMap(({ name }) => (recorded.has(name) ? [] : name));
  return missing.length > 0 ? `No usable number was recorded for ${listed(missing)}.` : undefined;
}

/** One line for each condition. */
export function conditionLines(conditions: Conditions = {}): string[] {
  if (typeof conditions === 'string') return [conditions];
  return Object.entries(conditions).map(([name, value]) => `${name}: ${valueText(value)}`);
}
