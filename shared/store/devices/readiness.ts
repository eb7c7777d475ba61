import type { Db } from 'mongodb';
import type { Catalog } from '../../records/catalog/catalog.ts';
import type { DeviceState } from '../../records/devices/device.ts';
import { isUnchangedSince } from '../../records/devices/fold.ts';
import { foldCase } from '../../records/names.ts';
import { whenOf } from '../../records/readiness/bounds.ts';
import { readinessOf, type Readiness } from '../../records/readiness/readiness.ts';
import type { Cut } from '../../records/time/span.ts';
import { queryWithCatalog, withCatalog } from '../catalog.ts';
import type { Store } from '../database/store.ts';
import type { DeviceBatch } from './batch.ts';
import { readPastDevice } from './chains.ts';
import { DEVICES, unknownDevice, type StoredDevice } from './documents.ts';
import { readPastFingerprints, readPastStates } from './past-components.ts';

export async function readReadiness(store: Store, did: string, cut?: Cut): Promise<Readiness> {
  if (cut) {
    const device = await readPastDevice(store.db, did, cut);
    return withCatalog(store, await pastReadiness(store.db, device, cut));
  }
  const { rows, reader } = await queryWithCatalog<StoredDevice>(store, DEVICES, [
    { $match: { _id: foldCase(did) } },
    { $unset: ['history', 'tests.measurements'] },
  ]);
  const [device] = rows;
  if (!device) throw unknownDevice(did);
  return reader.consult((catalog) => readinessOf(device, device.lookup.components, catalog));
}

/** A device's readiness when something that is being written happened, which may be in the past. */
export async function readinessAt(
  db: Db,
  batch: DeviceBatch,
  did: string,
  as_of?: string,
): Promise<Readiness> {
  if (as_of === undefined) return batch.readiness(did);
  const present = batch.get(did);
  const changed = isUnchangedSince(present, { as_of }) ? [] : [present.did];
  const device = (await readPastStates(db, changed, { as_of })).get(present.did) ?? present;
  return (await pastReadiness(db, device, { as_of }))(batch.catalog);
}

/** Reads the past of the components, and gives the rule that judges the device with them. */
async function pastReadiness(
  db: Db,
  device: DeviceState,
  cut: Cut,
): Promise<(catalog: Catalog) => Readiness> {
  const fingerprints = await readPastFingerprints(db, device, cut);
  return (catalog) => readinessOf(device, fingerprints, catalog, whenOf(cut));
}
