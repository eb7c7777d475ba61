// A calibration in a file as the body of `POST /device/{did}/calibration`.
import Big from 'big.js';
import { keptNumber } from '../../records/calibration/digits.ts';
import type { Term } from '../../records/calibration/stored.ts';
import { CalibrationSubmission } from '../../records/calibration/submission.ts';
import { definedTerms } from '../../records/calibration/terms.ts';
import { shapeText } from '../../records/calibration/wording.ts';
import type { Attachment } from '../../records/events/facts.ts';
import { didYouMean } from '../../records/names.ts';
import { Refusal } from '../../records/refusal.ts';
import { sameUnit, unitShift } from '../../records/results/units.ts';
import { quote, quoteSome, unreadable } from '../problems.ts';
import { oneLine, shortened } from '../../records/text.ts';
import { columnsOption } from '../table/question.ts';
import type { Amount, Digits } from './numbers.ts';
import type { CalibrationSet, WrittenTerm } from './to-set.ts';
import { createTermReader, type Definition } from './words.ts';

const MOST_NAMED = 10;
const NO_UNIT = /^(?:1|none|unitless|dimensionless)$/i;

export type Matched = Map<Term, WrittenTerm>;

/** Each term of the quantity with what the file gives for it, or why the file's are no whole set. */
export function matchTerms(set: CalibrationSet, quantity: Definition): Matched | Refusal {
  const terms = new Map(definedTerms(quantity).map((term) => [term.name, term]));
  const read = createTermReader(quantity.terms);
  const matched: Matched = new Map();
  const [faults, unknown]: [string[], WrittenTerm[]] = [[], []];
  for (const written of set.terms) {
    const found = read(written.name);
    const term = found && terms.get(found.term)!;
    const earlier = term && matched.get(term);
    if (!term) unknown.push(written);
    else if (earlier) {
      const cure = earlier.where === written.where ? '' : ', and two calibrations need two dates or times';
      faults.push(`${quote(term.name)} is repeated in ${written.where}${cure}.`);
    } else {
      matched.set(term, { ...written, unit: written.unit ?? found.unit });
      const hint =
        term.shape && set.decimal === 'comma' ? ' Beside decimal commas, write a list as [1,5; 2].' : '';
      if (!hasShape(written.digits, term.shape))
        faults.push(`${quote(term.name)} in ${written.where} must be ${shapeText(term)}.${hint}`);
    }
  }
  const missing = [...terms.values()].filter((term) => !matched.has(term)).map(({ name }) => name);
  const isWhole = faults.length + missing.length === 0;
  if (isWhole && unknown.length === 0) return matched;

  const ignore = isWhole && unknown.every(({ column }) => column) ? unknown.map(({ column }) => column!) : [];
  const sentences = [
    ...(missing.length > 0 ? [`It lacks ${quoteSome(missing, MOST_NAMED)}.`] : []),
    ...unknown
      .slice(0, MOST_NAMED)
      .map(
        ({ name, where }) =>
          `${quote(name)} in ${where} is not one of its terms.${didYouMean(name, missing)}`,
      ),
    ...faults.slice(0, MOST_NAMED),
    ...(ignore.length > 0
      ? [`To leave that out, give ${columnsOption({ ignore: ignore.slice(0, MOST_NAMED) })}.`]
      : []),
  ];
  const detail = `This is not a whole set of ${quote(quantity.quantity)}. ${sentences.join(' ')}`;
  return new Refusal(
    422,
    'set_incomplete',
    detail,
    ignore.length > 0 ? { suggestion: { columns: { ignore } } } : {},
  );
}

function hasShape(digits: Digits, [length, ...inner]: number[] = []): boolean {
  if (!Array.isArray(digits)) return length === undefined;
  return digits.length === length && digits.every((each) => hasShape(each, inner));
}

/** Checked by the same schema as a request's body. It adds to `warnings`. */
export function toSubmission(
  set: CalibrationSet,
  { quantity, matched, original }: { quantity: Definition; matched: Matched; original: Attachment },
  warnings: Set<string>,
): CalibrationSubmission {
  const values = Object.fromEntries(
    [...matched].map(([term, written]) => [term.name, inUnitOf(term, written, quantity, warnings)]),
  );
  for (const [name, digits] of Object.entries(quantity.terms ? {} : values)) {
    if (typeof keptNumber(digits as string) !== 'string') continue;
    warnings.add(
      `A plain ${name} keeps about 16 digits, and the file has more. To keep them all, give ${quote(quantity.quantity)} terms.`,
    );
  }
  const { data, error } = CalibrationSubmission.safeParse({
    df: quantity.df,
    ...(quantity.terms ? { values } : values),
    unit: set.unit,
    points: set.points.map((point) =>
      Object.fromEntries(
        Object.entries(point).map(([name, amount]) => [
          name,
          converted(amount, quantity.unit, `A point's ${name}`),
        ]),
      ),
    ),
    conditions: Object.keys(set.conditions).length > 0 ? set.conditions : undefined,
    valid_until: set.validUntil,
    equipment: set.equipment.map((id) => oneLine(id, 200)).filter(Boolean),
    notes: set.notes && shortened(set.notes, 10_000),
    attachments: [original],
  });
  if (!error) return data;
  const [issue] = error.issues;
  throw unreadable(
    `${quote(issue?.path.join('.') ?? '')} cannot be recorded (${issue?.message}). Correct it.`,
  );
}

/** A term with no unit cannot be converted, so it is refused a unit that would scale it. */
function inUnitOf(term: Term, written: WrittenTerm, quantity: Definition, warnings: Set<string>): Digits {
  const { digits, unit } = written;
  if (term.unit) return converted(written, term.unit, quote(term.name));
  const [measured = ''] = unit?.split('/') ?? [];
  if (
    unit === undefined ||
    NO_UNIT.test(unit) ||
    sameUnit(measured, quantity.unit) ||
    sameUnit(unit, quantity.unit)
  )
    return digits;
  const cause = `${quote(term.name)} is in ${quote(unit)}, but the catalogue gives it no unit, and its quantity is in ${quote(quantity.unit)}.`;
  if (!quantity.terms || /%|‰|^pp[mb]/.test(unit) || unitShift(measured, quantity.unit) !== undefined) {
    throw new Refusal(422, 'unit_mismatch', `${cause} Convert it, or publish the term with its unit.`);
  }
  warnings.add(`${cause} It is recorded as written.`);
  return digits;
}

/** Units differ by a power of ten or are refused, so the digits never change. */
function converted({ digits, unit }: Amount, wanted: string, what: string): Digits {
  const shift = unit === undefined ? 0 : unitShift(unit, wanted);
  if (shift === undefined) {
    throw new Refusal(
      422,
      'unit_mismatch',
      `${what} is in ${quote(unit!)}, which cannot be converted exactly to ${quote(wanted)}. Convert it.`,
    );
  }
  const shifted = (each: Digits): Digits =>
    Array.isArray(each) ? each.map(shifted) : Big(keptNumber(each)!).times(`1e${shift}`).toString();
  return shift === 0 ? digits : shifted(digits);
}
