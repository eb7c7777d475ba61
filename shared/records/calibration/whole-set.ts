// A set is recorded whole, or not at all. Only a failure is recorded with what it has.
import type { Quantity } from '../catalog/definitions.ts';
import { didYouMean, listed } from '../names.ts';
import { Refusal, refuseField, type FieldError } from '../refusal.ts';
import type { Term, TermValue } from './stored.ts';
import type { CalibrationSubmission } from './submission.ts';
import { termFinder, type Calibrated } from './terms.ts';
import { shapeText } from './wording.ts';

const MOST_NAMED = 20;

type Numbers = Pick<Calibrated, 'coefficient' | 'offset' | 'values'>;

/** The numbers that fit the quantity, under its own names, and why they are not all that it defines. */
export function numbersFor(
  { quantity, terms }: Quantity,
  body: CalibrationSubmission,
): { numbers: Numbers; flaw?: Refusal } {
  if (!terms) {
    const detail = `"${quantity}" has no terms. Send coefficient and offset, or publish its terms first.`;
    if (body.values) return { numbers: {}, flaw: refuseField(422, 'not_a_set', 'values', detail) };
    return { numbers: { coefficient: body.coefficient ?? undefined, offset: body.offset ?? undefined } };
  }
  if (!body.values) {
    const detail = `"${quantity}" is a set. Send values, with ${listed(terms.map(({ name }) => name))}.`;
    return { numbers: { values: {} }, flaw: refuseField(422, 'set_incomplete', 'values', detail) };
  }

  const found = new Map<Term, TermValue>();
  const errors: FieldError[] = [];
  const complain = (name: string, message: string): number =>
    errors.push({ field: `values.${name}`, message });
  const termNamed = termFinder(terms);
  for (const [name, value] of Object.entries(body.values)) {
    const term = termNamed(name);
    if (!term)
      complain(name, `is not one of its terms.${errors.length < MOST_NAMED ? hint(name, terms) : ''}`);
    else if (found.has(term)) complain(name, `repeats the term ${term.name}.`);
    else if (!hasShape(value, term.shape)) complain(name, `must be ${shapeText(term)}.`);
    if (term) found.set(term, value);
  }
  for (const term of terms) if (!found.has(term)) complain(term.name, 'is missing.');
  const fitting = terms.filter((term) => found.has(term) && hasShape(found.get(term)!, term.shape));
  const numbers = { values: Object.fromEntries(fitting.map((term) => [term.name, found.get(term)!])) };
  if (errors.length === 0) return { numbers };

  const faults = errors.slice(0, MOST_NAMED).map(({ field, message }) => `${field} ${message}`);
  const detail = `This is not a whole set of "${quantity}": ${faults.join(' ')}`;
  return { numbers, flaw: new Refusal(422, 'set_incomplete', detail, { errors: errors.slice(0, 1000) }) };
}

function hasShape(value: TermValue, [length, ...inner]: number[] = []): boolean {
  if (!Array.isArray(value)) return length === undefined;
  return value.length === length && value.every((each) => hasShape(each, inner));
}

function hint(name: string, terms: Term[]): string {
  return didYouMean(
    name,
    terms.map((term) => term.name),
  );
}
