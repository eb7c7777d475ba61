import type { Collection, Db, IndexDescription } from 'mongodb';
import type { Device, DeviceState } from '../../records/devices/device.ts';
import { foldCase } from '../../records/names.ts';
import { Refusal } from '../../records/refusal.ts';
import { SCHEMA_VERSION } from '../schema/version.ts';
import type { Lookup } from './lookup.ts';

export const DEVICES = 'devices';

/**
 * `_id` is the did with its case folded. `format` is the schema version whose rules folded the document.
 * `rev` counts updates, also those that only a component caused.
 */
export type StoredDevice = DeviceState & { _id: string; format: number; rev: number; lookup: Lookup };

/** The projection that gives a device as the API returns it. */
export const AS_RETURNED = {
  _id: 0,
  format: 0,
  rev: 0,
  lookup: 0,
  open: 0,
  series: 0,
  tested: 0,
  tracks: 0,
  moves: 0,
};

export const DEVICE_INDEXES: IndexDescription[] = [
  { name: 'by_sid', key: { sid: 1, _id: 1 } },
  { name: 'by_lot', key: { lot: 1, _id: 1 } },
  { name: 'by_type', key: { device_type: 1, _id: 1 } },
  { name: 'by_result', key: { 'lookup.results': 1, _id: 1 } },
  { name: 'by_day', key: { 'lookup.days': 1 } },
  { name: 'by_fingerprint', key: { 'lookup.readiness': 1, _id: 1 } },
  { name: 'by_floor', key: { 'lookup.floors.key': 1, 'lookup.floors.least': 1 }, sparse: true },
  {
    name: 'by_coefficient',
    key: { 'lookup.calibrated.tags': 1, _id: 1, 'lookup.calibrated.first': 1 },
    partialFilterExpression: { 'lookup.calibrated.first': { $exists: true } },
  },
  { name: 'references', key: { reference: 1 }, partialFilterExpression: { reference: true } },
  {
    name: 'one_parent',
    key: { 'components.did': 1 },
    unique: true,
    partialFilterExpression: { 'components.did': { $exists: true } },
  },
];

export function devices(db: Db): Collection<StoredDevice> {
  return db.collection(DEVICES);
}

export function newDocument(device: DeviceState, lookup: Lookup): StoredDevice {
  return { _id: foldCase(device.did), ...device, format: SCHEMA_VERSION, rev: 1, lookup };
}

export function deviceOf({ _id, format, rev, lookup, ...device }: StoredDevice): DeviceState {
  return device;
}

export function unknownDevice(did: string): Refusal {
  const cure = 'Check the id, or create it with POST /device.';
  return new Refusal(404, 'unknown_device', `There is no device "${did}". ${cure}`);
}

export async function readDevice(db: Db, did: string): Promise<Device> {
  const device = await devices(db).findOne<Device>({ _id: foldCase(did) }, { projection: AS_RETURNED });
  if (!device) throw unknownDevice(did);
  return device;
}

/** The did as first written, and the type, of those of `dids` that exist, by folded did. */
export async function readDeviceTypes(
  db: Db,
  dids: string[],
): Promise<Map<string, Pick<Device, 'did' | 'device_type'>>> {
  const ids = [...new Set(dids.map(foldCase))];
  const options = { projection: { did: 1, device_type: 1 }, batchSize: ids.length + 1 };
  const found = await devices(db)
    .find({ _id: { $in: ids } }, options)
    .toArray();
  return new Map(found.map((device) => [device._id, device]));
}
