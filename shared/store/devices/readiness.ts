import type { Db } from 'mongodb';
import type { Blocker } from '../../records/events/facts.ts';
import { foldCase } from '../../records/names.ts';
import { whenOf } from '../../records/readiness/bounds.ts';
import { readinessOf, type Readiness } from '../../records/readiness/readiness.ts';
import { trueAtLatest, type ClockedTime } from '../../records/time/clocks.ts';
import { later } from '../../records/time/instant.ts';
import type { Cut } from '../../records/time/span.ts';
import { queryWithCatalog, withCatalog } from '../catalog.ts';
import type { Store } from '../database/store.ts';
import { DOCUMENT_WITHOUT_BULK, readTree, readTreeToShip } from './assembly.ts';
import type { DeviceBatch } from './batch.ts';
import { DEVICES, unknownDevice, type StoredDevice } from './documents.ts';

export async function readReadiness(store: Store, did: string, cut?: Cut): Promise<Readiness> {
  if (cut) {
    const arranged = await readTree(store.db, did, cut);
    return withCatalog(store, (catalog) => {
      const [{ device, relatives }] = arranged(catalog);
      return readinessOf(device, relatives, catalog, whenOf(cut));
    });
  }
  const { rows, reader } = await queryWithCatalog<StoredDevice>(store, DEVICES, [
    { $match: { _id: foldCase(did) } },
    { $project: DOCUMENT_WITHOUT_BULK },
  ]);
  const [device] = rows;
  if (!device) throw unknownDevice(did);
  return reader.runAndLoad((catalog) => readinessOf(device, device.lookup, catalog));
}

/** What stood against a `SHIP` that is being recorded. All that is recorded counts, unless it surely came after. */
export async function blockersAtShipment(
  db: Db,
  batch: DeviceBatch,
  did: string,
  ship: ClockedTime,
): Promise<Blocker[]> {
  if (!ship.clock && !batch.relatives(did).shipment) return batch.readiness(did).blockers;
  const arranged = await readTreeToShip(db, batch.get(did), { as_of: ship.timestamp, write: ship });
  const { device, relatives } = arranged(batch.catalog);
  const as_of = later(trueAtLatest(ship, batch.now), device.created_at);
  return readinessOf(device, relatives, batch.catalog, whenOf({ as_of })).blockers;
}
