// A calibration stops being good with no write: its time runs out, or its quantity gets other limits. So each device
// stores its earliest calibration date and its lowest and highest coefficients. A query compares them with today's
// date and limits.
import { DAY_MS } from '../calibration/expiry.ts';
import type { Term } from '../calibration/stored.ts';
import { counterparts, definedTerms, isLimited, numbersIn, termsOf } from '../calibration/terms.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { mapAndPrefetch } from '../catalog/not-loaded.ts';
import { allVersions, versionAt } from '../catalog/versions.ts';
import type { Coefficient } from '../devices/device.ts';
import { compareText } from '../names.ts';
import { unitShift } from '../results/units.ts';
import { shifted } from '../results/value.ts';
import { earlier } from '../time/instant.ts';
import type { Cut } from '../time/span.ts';

/** A time is in milliseconds. The greatest value of a term is kept as the least of its negatives. */
export interface CalibrationBound {
  key: string;
  least: number;
}

/** A bound of this key that is `below` this stands against a device. */
export interface Threshold {
  key: string;
  below: number;
  /** Of a limit: the term, under the name that the calibration has for it. */
  term?: Term;
  /** Of an expiry: how long after the bound's time it comes. */
  lasts?: number;
}

function keyOf(df: number, what: 'since' | 'until' | 'min' | 'max', term?: Term): string {
  return [df, what, ...(term ? [term.name, term.unit ?? ''] : [])].join('\t');
}

export function dfOf({ key }: CalibrationBound): number {
  return parseInt(key);
}

/** Whether a bound is of that term of a data format or, with no term, of its expiry. */
export function isBoundOf(bound: CalibrationBound, df: number, term?: string): boolean {
  return dfOf(bound) === df && bound.key.split('\t')[2] === term;
}

export function boundsOf(coefficients: Coefficient[]): CalibrationBound[] {
  return lowest(
    coefficients.flatMap((calibration) => {
      const { df, valid_until, timestamp } = calibration;
      const terms = termsOf(calibration).flatMap((term) => {
        const numbers = numbersIn(term.value).map(Number);
        // 0 - x, since -0 would not come back from JSON.
        return [
          { key: keyOf(df, 'min', term), least: Math.min(...numbers) + 0 },
          { key: keyOf(df, 'max', term), least: 0 - Math.max(...numbers) },
        ];
      });
      const key = keyOf(df, valid_until ? 'until' : 'since');
      return [{ key, least: Date.parse(valid_until ?? timestamp) }, ...terms];
    }),
  );
}

/** One for each key, in their order. An assembly keeps those of all its components so. */
export function lowest(bounds: CalibrationBound[]): CalibrationBound[] {
  const byKey = new Map<string, CalibrationBound>();
  for (const bound of bounds)
    if (bound.least < (byKey.get(bound.key)?.least ?? Infinity)) byKey.set(bound.key, bound);
  return [...byKey.values()].sort((a, b) => compareText(a.key, b.key));
}

/** The version of each quantity at `time` says what has expired by `at`. */
export function expiries(catalog: Catalog, dfs: Iterable<number>, at: string, time?: string): Threshold[] {
  return mapAndPrefetch(dfs, (df) => {
    const versions = catalog.quantity.get(df);
    const lasts = ((versions && versionAt(versions, time).valid_days) ?? 0) * DAY_MS;
    const until = { key: keyOf(df, 'until'), below: Date.parse(at), lasts: 0 };
    return lasts ? [until, { key: keyOf(df, 'since'), below: until.below - lasts, lasts }] : [until];
  }).flat();
}

/** The limits in force at `time`. They bind a calibration that was recorded before them, too. */
export function limits(catalog: Catalog, dfs: Iterable<number>, time?: string): Threshold[] {
  return mapAndPrefetch(dfs, (df) => {
    const versions = catalog.quantity.get(df);
    const terms = versions ? definedTerms(versionAt(versions, time)) : [];
    if (!terms.some(isLimited)) return [];
    // A calibration keeps the spelling and the unit that its term had then.
    const thresholds = allVersions(versions!).flatMap((version) =>
      counterparts(version, terms).flatMap((stored, place) =>
        stored ? limitsOn(stored, df, terms[place]!) : [],
      ),
    );
    return [...new Map(thresholds.map((threshold) => [threshold.key, threshold])).values()];
  }).flat();
}

/** A value in a unit that does not convert cannot be shown to keep the limits. */
function limitsOn(stored: Term, df: number, term: Term): Threshold[] {
  const places = stored.unit && term.unit ? unitShift(term.unit, stored.unit) : 0;
  return (['min', 'max'] as const).flatMap((side) => {
    const limit = term[side];
    if (limit === undefined) return [];
    const below =
      places === undefined ? Infinity : Number(shifted(limit, places)) * (side === 'min' ? 1 : -1);
    return [{ key: keyOf(df, side, stored), below, term: { ...term, name: stored.name } }];
  });
}

export type Violation = CalibrationBound & Threshold;

export function violations(bounds: CalibrationBound[], thresholds: Threshold[]): Violation[] {
  const byKey = new Map(thresholds.map((threshold) => [threshold.key, threshold]));
  return bounds.flatMap((bound) => {
    const threshold = byKey.get(bound.key);
    return threshold && bound.least < threshold.below ? [{ ...bound, ...threshold }] : [];
  });
}

/** When the rules are taken from, and when the device is judged. Each is now by default. */
export interface When {
  time?: string;
  at?: string;
}

/** Requirements that were published after either cut did not apply. With no `as_of`, it is the answer of the day. */
export function whenOf({ as_of, known_at }: Cut = {}): When {
  return { time: [as_of, known_at].sort()[0], at: as_of ?? earlier(new Date().toISOString(), known_at) };
}

export function thresholdsOf(catalog: Catalog, dfs: Iterable<number>, { time, at }: When): Threshold[] {
  const distinct = new Set(dfs);
  return [
    ...expiries(catalog, distinct, at ?? new Date().toISOString(), time),
    ...limits(catalog, distinct, time),
  ];
}

/** The bounds that stand against a device. */
export function violationsOf(bounds: CalibrationBound[], catalog: Catalog, when: When): Violation[] {
  return bounds.length > 0 ? violations(bounds, thresholdsOf(catalog, bounds.map(dfOf), when)) : [];
}

export function expiryAt({ least, lasts = 0 }: Violation): string {
  return new Date(least + lasts).toISOString();
}

/** When the first of these calibrations expires, or expired. */
export function firstExpiry(bounds: CalibrationBound[], catalog: Catalog): string | null {
  const all = expiries(catalog, new Set(bounds.map(dfOf)), '9999-12-31T23:59:59.999Z');
  return violations(bounds, all).map(expiryAt).sort()[0] ?? null;
}
