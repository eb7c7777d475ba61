// What the headings of a table of calibrations mean.
import { termFinder } from '../../records/calibration/terms.ts';
import type { Quantity } from '../../records/catalog/definitions.ts';
import { bracketedUnit, suffixedUnit } from '../results/unit-names.ts';
import type { ReadOptions } from '../run.ts';
import { headingKey, meaningOfHeading } from '../table/headings.ts';
import type { Role } from '../table/options.ts';
import { createVocabulary, type Vocabulary } from '../table/vocabulary.ts';

export type Definition = Pick<Quantity, 'df' | 'quantity' | 'unit' | 'terms'>;

/** These outrank the spellings of a table of results: `Cal Date` says more than `Date`. */
const TELLING: Partial<Record<Role, string>> = {
  df: 'df dataformat',
  quantity: 'quantity measurand',
  date: 'calibrationdate caldate dateofcalibration datecalibrated calibratedat calibratedon calibrated lastcalibration lastcalibrated lastcal validfrom kalibrierdatum',
  valid_until:
    'validuntil validto validthrough validthru expires expiresat expireson expiry expirydate expiration expirationdate due duedate datedue caldue calduedate calibrationdue calibrationduedate nextcal nextcaldate nextcaldue nextcalibration nextcalibrationdate nextcalibrationdue nextdue recalibrationdue recaldue gültigbis',
  operator: 'calibratedby',
  equipment: 'referenceinstrument referencestandard referenceequipment standard standardsused',
  measurement: 'term termname coefficientname coefname coeffname constant',
  result: 'calibrationresult calresult calibrationstatus calstatus',
  reference: 'reference ref referencevalue nominal nominalvalue applied appliedvalue setpoint sollwert',
  as_found: 'asfound asfoundreading asfoundvalue found asreceived before beforeadjustment',
  as_left: 'asleft asleftreading asleftvalue left asreturned after afteradjustment',
  tolerance: 'tolerance tol toleranz mpe maxerror allowederror permissibleerror',
  uncertainty: 'uncertainty unc expandeduncertainty measurementuncertainty messunsicherheit',
};
const SENSOR = /^(?:sensor|probe|instrument)(?:serial(?:number|no)?|sn)$|^(?:sensor|probe)(?:id)?$/;
const CONDITION =
  /^(?:conditions?|(?:ambient|room|lab)(?:temp(?:erature)?|humidity|pressure)?|temp(?:erature)?|(?:relative)?humidity|rh|barometricpressure)$/;
const TELLING_ROLES = new Map(
  Object.entries(TELLING).flatMap(([role, spellings]) =>
    spellings.split(' ').map((spelling, place) => [spelling, { role: role as Role, rank: place - 100 }]),
  ),
);
const PLAIN_TERMS = new Map([
  ...['coefficient', 'coeff', 'coef', 'gain', 'slope'].map((name) => [name, 'coefficient'] as const),
  ...['offset', 'intercept'].map((name) => [name, 'offset'] as const),
]);
const FAILURE =
  /(?<!pass ?\/ ?)\b(?:fail(?:s|ed|ure)?|rejected|oot|out[ _-]of[ _-](?:tol|spec|cal)[a-z]*|do not use)\b/i;

export interface Spelling {
  role: Role;
  /** Of two headings for one role, the one with the lower rank says more. */
  rank: number;
}

/** The role that a heading spells, with its unit or without. */
export function spellingOf(heading: string): Spelling | undefined {
  const bare = (bracketedUnit(heading) ?? suffixedUnit(heading))?.name ?? heading;
  for (const name of new Set([heading, bare])) {
    const key = headingKey(name).replaceAll('±', '');
    const meaning = meaningOfHeading(name);
    const found = TELLING_ROLES.get(key) ?? (meaning && { role: meaning.field, rank: meaning.rank });
    if (found) return found;
    if (SENSOR.test(key)) return { role: 'did', rank: 1000 };
    if (CONDITION.test(key)) return { role: 'conditions', rank: 0 };
  }
  return undefined;
}

export function unitInHeading(heading: string): string | undefined {
  return (bracketedUnit(heading) ?? suffixedUnit(heading))?.unit;
}

export type TermReader = (written: string) => { term: string; unit?: string } | undefined;

/** Finds the term that a heading or a name means, and the unit that it gives. No terms: a plain quantity. */
export function createTermReader(terms: Definition['terms']): TermReader {
  const [named, keyed] = [termFinder(terms ?? []), new Map<string, string | undefined>()];
  for (const { name } of terms ?? [])
    keyed.set(headingKey(name), keyed.has(headingKey(name)) ? undefined : name);
  // A point or a dash between digits tells terms apart, as in k1.1 and k11.
  const loosely = (name: string): string | undefined =>
    /\d\W\d/.test(name) ? undefined : (terms ? keyed : PLAIN_TERMS).get(headingKey(name));
  const termOf = (name: string): string | undefined => named(name)?.name ?? loosely(name);
  return (written) => {
    const whole = termOf(written);
    if (whole) return { term: whole };
    const { name = '', unit } = bracketedUnit(written) ?? suffixedUnit(written) ?? {};
    const term = name && !/^\d\d+$|^[02-9]$/.test(unit ?? '') && termOf(name);
    return term ? { term, unit } : undefined;
  };
}

export interface CalibrationWords extends Vocabulary {
  /** Whether it names a term of any quantity that the file may hold. */
  isTerm(name: string): boolean;
  /** Whether any part of a text says that something failed. */
  mentionsFailure(text: string): boolean;
}

export function createCalibrationWords(options: ReadOptions, quantities: Definition[]): CalibrationWords {
  const words = createVocabulary(options);
  const names = new Set(quantities.flatMap(({ terms = [] }) => terms.map(({ name }) => headingKey(name))));
  if (quantities.some(({ terms }) => !terms)) for (const name of PLAIN_TERMS.keys()) names.add(name);
  const isTerm = (name: string): boolean =>
    names.has(headingKey(name)) ||
    names.has(headingKey((bracketedUnit(name) ?? suffixedUnit(name))?.name ?? name));
  return {
    ...words,
    isTerm,
    roleOf: (name) =>
      words.givenRole(name) ?? spellingOf(name)?.role ?? (isTerm(name) ? 'measurements' : undefined),
    outcomeOf: (text) =>
      words.outcomeOf(text) ??
      (/^(?:in|within)[ _-](?:tol|spec)[a-z]*$/i.test(text)
        ? 'PASS'
        : FAILURE.test(text)
          ? 'FAIL'
          : undefined),
    mentionsFailure: (text) => FAILURE.test(text) || /FAIL|ERROR/.test(words.plainOutcomeOf(text) ?? ''),
  };
}
