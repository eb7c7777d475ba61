import type { ResultFilter } from '../../shared/records/quality/result-filter.ts';
import { spanOf } from '../../shared/records/time/span.ts';
import { withCatalog } from '../../shared/store/catalog.ts';
import type { Store } from '../../shared/store/database/store.ts';
import { scanChain } from '../../shared/store/devices/chains.ts';
import { readCoefficients } from '../../shared/store/devices/coefficients.ts';
import { readDevice } from '../../shared/store/devices/documents.ts';
import { readHistory } from '../../shared/store/devices/history.ts';
import { findDevices, type DeviceFilter } from '../../shared/store/devices/list.ts';
import { findCoefficients } from '../../shared/store/devices/site-coefficients.ts';
import { findByIdempotency } from '../../shared/store/events.ts';
import { activeAdminKeys } from '../../shared/store/keys/key-writes.ts';
import { sealedHeads } from '../../shared/store/log/entries.ts';
import { readImpact } from '../../shared/store/quality/impact.ts';
import { findPlaces } from '../../shared/store/quality/result-places.ts';
import { scopeOf } from '../../shared/store/quality/result-scope.ts';
import { TIME_LIMIT_MS } from '../../shared/store/quality/time-limit.ts';

const PAGE = { backward: false, size: 51 };

/** The service's own reads, by name. Those of one device need a device to read. */
export function mainQueries(
  store: Store,
  sample?: { did: string; device_type: string },
): Record<string, () => Promise<unknown>> {
  const { db } = store;
  const during = spanOf(new Date().toISOString(), 'UTC');
  const list = (filter: DeviceFilter) => (): Promise<unknown> => findDevices(store, filter, PAGE);
  const results = (filter: ResultFilter) => async (): Promise<unknown> => {
    const scope = await withCatalog(store, (catalog) => scopeOf(catalog, filter, 'UTC'));
    return findPlaces({ db, scope, window: PAGE, deadline: Date.now() + TIME_LIMIT_MS });
  };
  return {
    catalogue: () =>
      withCatalog(store, (catalog) => Object.values(catalog).map((definitions) => definitions.list())),
    'idempotency key': () => findByIdempotency(db, ['-']),
    'admin keys': () => activeAdminKeys(db),
    'sealed heads': () => sealedHeads(db, ['keys']),
    "an instrument's impact": () => readImpact(db, '-', {}, PAGE),
    'devices by lot': list({ lot: '-' }),
    'devices by sid': list({ sid: '00-00' }),
    'devices by result': list({ test_id: 1, result: 'FAIL' }),
    'devices by readiness': list({ ready: false }),
    "a site's coefficients": () => findCoefficients(store, { sid: '00-00', during }, PAGE).next(),
    'latest results': results({}),
    'results by station': results({ station: '-' }),
    'results by instrument': results({ equipment: '-' }),
    ...(sample && {
      'devices by type': list({ device_type: sample.device_type }),
      'a device': () => readDevice(db, sample.did),
      "a device's events": () => scanChain(db, sample.did, PAGE).next(),
      "a device's history": () => readHistory(db, sample.did, PAGE),
      "a device's coefficients": () => readCoefficients(store, sample.did, {}),
    }),
  };
}
