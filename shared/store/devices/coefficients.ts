// Which coefficients applied to one device.
import type { Document } from 'mongodb';
import { withExpiry } from '../../records/calibration/expiry.ts';
import { termFaultsOf } from '../../records/calibration/later-rules.ts';
import {
  periodsAsked,
  type CoefficientPeriod,
  type Period,
  type PeriodFilter,
} from '../../records/calibration/periods.ts';
import type { Catalog } from '../../records/catalog/catalog.ts';
import { mapAndPrefetch } from '../../records/catalog/not-loaded.ts';
import type { DeviceEvent } from '../../records/events/event.ts';
import { queryWithCatalog } from '../catalog.ts';
import type { Store } from '../database/store.ts';
import { TIMELINE_TYPES } from '../events.ts';
import { eventPipeline } from './chains.ts';
import { DEVICES, unknownDevice } from './documents.ts';

/** The filter of the events that a device's periods rest on. A void names the data format too. */
export function calibrationEvents(df?: number): Document {
  // MongoDB 6.0 sees that the index `timeline` covers a list of types only if it is that index's own list.
  return { type: { $in: TIMELINE_TYPES, $ne: 'history.added' }, 'data.df': df };
}

export async function readCoefficients(
  store: Store,
  did: string,
  filter: PeriodFilter,
): Promise<CoefficientPeriod[]> {
  const pipeline = eventPipeline(did, [{ $match: calibrationEvents(filter.df) }]);
  const { rows, reader } = await queryWithCatalog<{ event?: DeviceEvent; created_at: string }>(
    store,
    DEVICES,
    pipeline,
  );
  if (rows.length === 0) throw unknownDevice(did);
  const periods = periodsAsked(
    rows.flatMap(({ event }) => event ?? []),
    filter,
    rows[0]!.created_at,
  );
  return reader.runAndLoad((catalog) =>
    mapAndPrefetch(periods, (period) => asAsked(period, catalog, filter)),
  );
}

/** Its expiry and its terms are judged by the rules of the day asked about, as readiness on that day has it. */
export function asAsked(
  period: Period,
  catalog: Catalog,
  { during, known_at }: PeriodFilter,
): CoefficientPeriod {
  const [time] = [during?.end, known_at].sort();
  const { outsideLimits, lackingTerms } = termFaultsOf(period, catalog, time);
  const unfit = [...new Set([...outsideLimits.map(({ name }) => name), ...lackingTerms])];
  return Object.assign(withExpiry(period, catalog, time), unfit.length > 0 && { unfit_terms: unfit });
}
