import * as z from 'zod';
import { deviceTypeVersions, type Catalog } from '../catalog/catalog.ts';
import { versionAt } from '../catalog/versions.ts';
import { gather } from '../catalog/not-loaded.ts';
import type { DeviceState } from '../devices/device.ts';
import { Blocker } from '../events/facts.ts';
import { Ordinal } from '../fields.ts';
import { blockersOf, namesFor } from './blockers.ts';
import { UNKNOWN_COMPONENT, isReady, withComponents } from './fingerprint.ts';
import { violationsOf, type When } from './bounds.ts';
import { readinessFactsOf } from './facts.ts';

export const Readiness = z
  .strictObject({
    ready: z.boolean(),
    blockers: z.array(Blocker),
    device_type: z.string(),
    device_type_version: Ordinal.meta({ description: 'The version whose requirements were applied.' }),
  })
  .meta({ id: 'Readiness' });
export type Readiness = z.infer<typeof Readiness>;

/**
 * Whether a device is good to ship.
 * `componentFingerprints` has one for each of the device's `components`, in their order.
 */
export function readinessOf(
  device: DeviceState,
  componentFingerprints: string[],
  catalog: Catalog,
  when: When = {},
): Readiness {
  const { time } = when;
  const type = versionAt(deviceTypeVersions(catalog, device.device_type, { field: 'device_type' }), time);
  const standing = withComponents(readinessFactsOf(device), componentFingerprints);
  const lapses = violationsOf(standing.floors ?? [], catalog, when);
  const blockers = [...blockersOf(standing, type, lapses, namesFor(standing, type, catalog, time))];
  gather(device.components, ({ did }, place) => {
    if (isReady(componentFingerprints[place] ?? UNKNOWN_COMPONENT, catalog, when)) return;
    blockers.push({ code: 'component_not_ready', detail: `Component ${did} is not ready.`, did });
  });
  return {
    ready: blockers.length === 0,
    blockers,
    device_type: type.name,
    device_type_version: type.version,
  };
}
