// Which coefficients applied across devices: at a site, of a type or of a data format.
import type { Db } from 'mongodb';
import * as z from 'zod';
import {
  CoefficientPeriod,
  periodKey,
  periodsAsked,
  type PeriodFilter,
} from '../../records/calibration/periods.ts';
import { deviceTypeVersions, quantityVersions } from '../../records/catalog/catalog.ts';
import { mapAndPrefetch } from '../../records/catalog/not-loaded.ts';
import { Device } from '../../records/devices/device.ts';
import { sitesDuring, typeKnownAt, type Placed } from '../../records/devices/moves.ts';
import { foldCase } from '../../records/names.ts';
import type { Span } from '../../records/time/span.ts';
import { openCatalog } from '../catalog.ts';
import type { Store } from '../database/store.ts';
import { direction, windowOf, type Window } from '../database/window.ts';
import { readChains } from './chains.ts';
import { asAsked, calibrationEvents } from './coefficients.ts';
import { devices } from './documents.ts';
import { coefficientTag } from './lookup.ts';

export const DeviceCoefficient = z
  .strictObject({
    ...Device.pick({ did: true, device_type: true }).shape,
    sid: Device.shape.sid.meta({ description: 'The site that the device had then.' }),
    ...CoefficientPeriod.shape,
  })
  .meta({ id: 'DeviceCoefficient' });
export type DeviceCoefficient = z.infer<typeof DeviceCoefficient>;

export interface SiteFilter extends PeriodFilter {
  during: Span;
  sid?: string;
  device_type?: string;
}

/** A device's id, and a period's place among that device's. */
export const CoefficientKey = z.tuple([z.string(), z.string()]);
export type CoefficientKey = z.infer<typeof CoefficientKey>;

export function coefficientKey(coefficient: DeviceCoefficient): CoefficientKey {
  return [foldCase(coefficient.did), periodKey(coefficient)];
}

type Row = Placed & { _id: string; did: string; created_at: string };
type Found = Pick<DeviceCoefficient, 'did' | 'sid' | 'device_type'> & { created_at: string };

/** In the order of the devices' ids, and each device's oldest first. It reads on for as long as it is asked to. */
export async function* findCoefficients(
  store: Store,
  filter: SiteFilter,
  window: Window<CoefficientKey>,
): AsyncGenerator<DeviceCoefficient> {
  const reader = await openCatalog(store);
  await reader.runAndLoad((catalog) => {
    if (filter.device_type) deviceTypeVersions(catalog, filter.device_type, { field: 'device_type' });
    if (filter.df !== undefined) quantityVersions(catalog, filter.df, { field: 'df' });
  });

  const [fromId, fromPeriod] = window.from ?? [];
  for await (const found of devicesAsked(store.db, filter, window)) {
    const dids = found.map(({ did }) => did);
    const events = await readChains(store.db, dids, {
      filter: calibrationEvents(filter.df),
      hint: 'timeline',
    });
    const periods = found.flatMap(({ created_at, ...device }) => {
      const from = foldCase(device.did) === fromId ? fromPeriod : undefined;
      const own = periodsAsked(events.get(device.did)!, filter, created_at);
      return windowOf(own, periodKey, { ...window, from }).map((period) => ({ device, period }));
    });
    yield* await reader.runAndLoad((catalog) =>
      mapAndPrefetch(periods, ({ device, period }) => ({ ...device, ...asAsked(period, catalog, filter) })),
    );
  }
}

/** The index holds every site and type that a device ever had. Its own document says which it had then. */
async function* devicesAsked(
  db: Db,
  filter: SiteFilter,
  window: Window<CoefficientKey>,
): AsyncGenerator<Found[]> {
  const { sid, df, device_type, during } = filter;
  // The cursor's own device may have nothing left to give.
  const limit = window.size + 1;
  const onward = window.backward ? '$lt' : '$gt';
  let _id = window.from && { [`${onward}e`]: window.from[0] };
  for (;;) {
    const match = {
      'lookup.calibrated.tags': coefficientTag(sid, df, device_type),
      'lookup.calibrated.first': { $lte: during.end },
      _id,
    };
    const rows = await devices(db)
      .find<Row>(match, {
        hint: 'by_coefficient',
        projection: { did: 1, sid: 1, device_type: 1, moves: 1, created_at: 1 },
        sort: { _id: direction(window) },
        limit,
        batchSize: limit + 1,
      })
      .toArray();
    yield rows.flatMap((row) => asThen(row, filter) ?? []);
    if (rows.length < limit) return;
    _id = { [onward]: rows.at(-1)!._id };
  }
}

/** On the day of a move, a device took readings at both sites, and so counts for both. */
function asThen(row: Row, { sid, device_type, during, known_at }: SiteFilter): Found | undefined {
  const [sites, type] = [sitesDuring(row, during, known_at), typeKnownAt(row, known_at)];
  if (sid && !sites.includes(sid)) return undefined;
  if (device_type && foldCase(device_type) !== foldCase(type)) return undefined;
  return { did: row.did, device_type: type, sid: sid ?? sites.at(-1)!, created_at: row.created_at };
}
