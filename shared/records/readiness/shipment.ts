// A shipped device, and all that left in it, is judged by the types as they were then, until it returns.
import * as z from 'zod';
import { deviceTypeVersions, type Catalog } from '../catalog/catalog.ts';
import { outlineAt } from '../catalog/versions.ts';
import { lastChangeOf } from '../devices/changes.ts';
import type { DeviceState } from '../devices/device.ts';
import { Ordinal, Time } from '../fields.ts';

export const Shipment = z.strictObject({ at: Time, type_version: Ordinal });
export type Shipment = z.infer<typeof Shipment>;

/** When a device left: a component only with its assembly. One that was moved or returned after that has not left. */
export function shippedAt(device: DeviceState, assemblyShippedAt?: string): string | undefined {
  const left = device.parent === null ? device.open.shipment?.at : assemblyShippedAt;
  const handled = [
    lastChangeOf(device, 'parent'),
    device.shipped ? undefined : lastChangeOf(device, 'shipped'),
  ];
  return left && !handled.some((time) => time && time > left) ? left : undefined;
}

/** A device, then its parent, and so on for as far as `find` knows them. Format 1 could let them form a ring. */
export function lineageOf(
  device: DeviceState,
  find: (did: string) => DeviceState | undefined,
): DeviceState[] {
  const lineage = [device];
  for (;;) {
    const { parent } = lineage.at(-1)!;
    const above = parent === null ? undefined : find(parent);
    if (!above || lineage.some(({ did }) => did === above.did)) return lineage;
    lineage.push(above);
  }
}

export function lineageShippedAt(lineage: DeviceState[]): string | undefined {
  return lineage.reduceRight<string | undefined>((above, device) => shippedAt(device, above), undefined);
}

export function shipmentOf(
  device: DeviceState,
  at: string | undefined,
  catalog: Catalog,
): Shipment | undefined {
  if (at === undefined) return undefined;
  const types = deviceTypeVersions(catalog, device.device_type, { field: 'device_type' });
  return { at, type_version: outlineAt(types, at).version };
}
