// A filter of results, checked against the catalogue, and what it asks of a result's event.
import type { Document } from 'mongodb';
import { deviceTypeNames, testVersions, type Catalog } from '../../records/catalog/catalog.ts';
import { mapAndPrefetch } from '../../records/catalog/not-loaded.ts';
import { allVersions } from '../../records/catalog/versions.ts';
import { foldCase } from '../../records/names.ts';
import type { ResultFilter } from '../../records/quality/result-filter.ts';
import { RESULTS } from '../../records/results/measurement.ts';
import { periodOf, type Span } from '../../records/time/span.ts';
import { during } from './time-limit.ts';

export interface ResultScope extends Omit<ResultFilter, 'from' | 'to' | 'tz' | 'failed'> {
  /** Each way in which the failed measurement's name is spelt. */
  failed?: string[];
  period: Partial<Span>;
  /** Only the results recorded by this time. */
  knownAt?: string;
  /** Every type, whatever the filter. `device_type` is the filter's, in the catalogue's spelling. */
  allTypes: string[];
  /** The filter's test, or else every test. */
  testIds: number[];
}

/** A rule for `withCatalog`. It refuses an unknown type or test. */
export function scopeOf(catalog: Catalog, filter: ResultFilter, zone: string): ResultScope {
  const { device_type, test_id, result, failed, station, lot, sid, equipment } = filter;
  if (test_id) testVersions(catalog, test_id, { field: 'test_id' });
  const testIds = test_id ? [test_id] : [...catalog.test.list().keys()].map(Number);
  return {
    device_type: device_type && deviceTypeNames(catalog, device_type)[0],
    test_id,
    result,
    failed: failed === undefined ? undefined : spellingsOf(failed, catalog, testIds),
    station,
    lot,
    sid,
    equipment,
    period: periodOf(filter, zone),
    allTypes: deviceTypeNames(catalog),
    testIds,
  };
}

/** A judged measurement is recorded under its definition's spelling. */
export function spellingsOf(name: string, catalog: Catalog, testIds: number[]): string[] {
  const folded = foldCase(name);
  const defined = mapAndPrefetch(testIds, (id) => allVersions(catalog.test.get(id)!))
    .flat()
    .flatMap(({ measurements }) => measurements.map((each) => each.name));
  return [...new Set([name, ...defined.filter((each) => foldCase(each) === folded)])];
}

/** `stationOf`, for a pipeline. */
export const STATION = { $ifNull: ['$actor.station', '$data.imported.station', null] };

const NEVER_RAN = {
  $or: [
    '$$this.missing',
    { $and: [{ $eq: ['$$this.reported.outcome', 'SKIP'] }, { $in: ['$$this.value', [null, '']] }] },
  ],
};

/** `blamedIn`, for a pipeline. The names are in no order. */
const BLAMED = {
  $cond: [
    { $eq: ['$data.result', 'FAIL'] },
    {
      $let: {
        vars: {
          failed: { $filter: { input: '$data.measurements', cond: { $eq: ['$$this.result', 'FAIL'] } } },
        },
        in: {
          $let: {
            vars: { taken: { $filter: { input: '$$failed', cond: { $not: [NEVER_RAN] } } } },
            in: { $setUnion: { $cond: [{ $eq: ['$$taken', []] }, '$$failed.name', '$$taken.name'] } },
          },
        },
      },
    },
    [],
  ],
};

/** The two ways in which a result can be a station's. */
export function waysOfStation(station: string): { ofKey: Document; named: Document } {
  return {
    ofKey: { 'actor.station': station },
    named: { 'actor.station': null, 'data.imported.station': station },
  };
}

/** All that an event can answer for itself. Its device's present type, lot and site, and voids, are not in it. */
export function eventMatch({
  test_id,
  result,
  failed,
  station,
  equipment,
  period,
  knownAt,
}: ResultScope): Document {
  return {
    type: 'test.recorded',
    occurred_at: during(period),
    recorded_at: knownAt && { $lte: knownAt },
    'data.test_id': test_id,
    'data.result': result,
    instruments: equipment && foldCase(equipment),
    $or: station && Object.values(waysOfStation(station)),
    ...(failed && {
      'data.result': result ?? 'FAIL',
      'data.measurements': { $elemMatch: { name: { $in: failed }, result: 'FAIL' } },
      $expr: { $ne: [{ $setIntersection: [BLAMED, { $literal: failed }] }, []] },
    }),
  };
}

/**
 * The index of the filter that usually leaves the fewest results, with what its leading members must be given
 * for it to be read in `RESULT_ORDER`. `types` are those that the results may have been recorded under.
 */
export function indexFor(scope: ResultScope, types: string[]): { hint: string; leading: Document } {
  const { failed, result, equipment, test_id, device_type, testIds } = scope;
  if (failed && (result ?? 'FAIL') === 'FAIL') return { hint: 'results_by_failure', leading: {} };
  if (result && result !== 'PASS') return { hint: 'results_by_verdict', leading: {} };
  if (equipment) return { hint: 'results_by_instrument', leading: {} };
  if (test_id || device_type) {
    return {
      hint: 'results',
      leading: { 'data.device_type': { $in: types }, 'data.test_id': { $in: testIds } },
    };
  }
  return { hint: 'results_by_verdict', leading: { 'data.result': { $in: result ? [result] : RESULTS } } };
}
