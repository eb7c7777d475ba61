// A plain quantity and a set, seen alike: as named terms.
import type { Catalog } from '../catalog/catalog.ts';
import type { Quantity } from '../catalog/definitions.ts';
import { outlineAt, versionAt } from '../catalog/versions.ts';
import { foldCase } from '../names.ts';
import type { KeptNumber, Term, TermValue } from './stored.ts';

/** The numbers of a calibration, and what its event says of them. */
export interface Calibrated {
  unit: string;
  coefficient?: number;
  offset?: number;
  values?: Record<string, TermValue>;
  terms?: Term[];
}

type Defined = Pick<Quantity, 'terms' | 'limits' | 'unit'>;

/** The terms of a set, or the `coefficient` and `offset` of a plain quantity. */
export function definedTerms({ terms, limits, unit }: Defined): Term[] {
  return (
    terms ?? [
      { name: 'coefficient', ...limits?.coefficient },
      { name: 'offset', ...(unit && { unit }), ...limits?.offset },
    ]
  );
}

/** Each term with its value, in the order to show them. A failure that was recorded with a flaw may lack some. */
export function termsOf(calibration: Calibrated): (Term & { value: TermValue })[] {
  const { coefficient, offset, unit, terms = definedTerms({ unit }) } = calibration;
  const values: Record<string, TermValue | undefined> = calibration.values ?? { coefficient, offset };
  return terms.flatMap((term) => {
    const value = Object.hasOwn(values, term.name) ? values[term.name] : undefined;
    return value === undefined ? [] : { ...term, value };
  });
}

export function numbersIn(value: TermValue): KeptNumber[] {
  return [value].flat(2);
}

export function isLimited({ min, max }: Term): boolean {
  return min !== undefined || max !== undefined;
}

/** Finds the term that a name means. Case matters only where it tells two terms apart, as `A` and `a`. */
export function termFinder(terms: Term[]): (name: string) => Term | undefined {
  const exact = new Map(terms.map((term) => [term.name, term]));
  const caseless = new Map<string, Term | undefined>();
  for (const term of terms)
    caseless.set(foldCase(term.name), caseless.has(foldCase(term.name)) ? undefined : term);
  return (name) => exact.get(name.trim()) ?? caseless.get(foldCase(name.trim()));
}

/** For each term of `present`, the term that it was in another version of its quantity, perhaps in another case. */
export function counterparts(other: Defined, present: Term[]): (Term | undefined)[] {
  const [inOther, inPresent] = [termFinder(definedTerms(other)), termFinder(present)];
  return present.map((term) => {
    const found = inOther(term.name);
    return found && inPresent(found.name) === term ? found : undefined;
  });
}

/**
 * The terms that a calibration by an earlier version cannot stand for: limited ones that it lacks, or has in another
 * shape. If one version is a set and the other is not, any that it lacks.
 * `version` is 0 for a plain coefficient and offset with no limits. The quantity is as it was at `time` (default: now).
 */
export function lackingTerms(catalog: Catalog, df: number, version: number, time?: string): string[] {
  const versions = catalog.quantity.get(df)!;
  if (outlineAt(versions, time).version <= version) return [];
  const earlier: Defined = version ? versions.read(version) : { unit: '' };
  const present = versionAt(versions, time);
  const terms = definedTerms(present);
  const before = counterparts(earlier, terms);
  const isOtherKind = !earlier.terms !== !present.terms;
  return terms.flatMap((term, place) => {
    const isKept = before[place] && String(before[place].shape) === String(term.shape);
    return !isKept && (isOtherKind || isLimited(term)) ? term.name : [];
  });
}
