// How a calibration fares by a later version of its quantity. Its recorded verdict stays, and readiness judges it so.
import type { Catalog } from '../catalog/catalog.ts';
import { boundsOf, limits, violations } from '../readiness/bounds.ts';
import type { Period } from './periods.ts';
import type { Term } from './stored.ts';
import { lackingTerms } from './terms.ts';

export interface TermFaults {
  /** The terms that break the last limits to bind this calibration, which may be newer than its verdict. */
  outsideLimits: Term[];
  /** The terms that its quantity had come to require while it was in force, and that it lacks. */
  lackingTerms: string[];
}

/** By the last version to bind it, up to `asked` (default: now). */
export function termFaultsOf(period: Period, catalog: Catalog, asked?: string): TermFaults {
  const { df, quantity_version = 0, valid_to } = period;
  const [time] = [valid_to ?? undefined, asked].sort();
  return {
    outsideLimits: violations(boundsOf([period]), limits(catalog, [df], time)).map(({ term }) => term!),
    lackingTerms: lackingTerms(catalog, df, quantity_version, time),
  };
}
