import * as z from 'zod';
import type { Catalog } from '../catalog/catalog.ts';
import { mapAndPrefetch } from '../catalog/not-loaded.ts';
import { Concession, DeviceSummary, type DeviceState } from '../devices/device.ts';
import { Blocker } from '../events/facts.ts';
import { Ordinal } from '../fields.ts';
import { blockerId } from './blocker-kinds.ts';
import { blockersOf } from './blockers.ts';
import { violationsOf, type When } from './bounds.ts';
import { openBoundsOf } from './facts.ts';
import { UNKNOWN_COMPONENT, factsWith, hasConcession, isReady, type Relatives } from './fingerprint.ts';
import { rulesFor } from './requirements.ts';

export const Readiness = z
  .strictObject({
    ready: z.boolean(),
    blockers: z.array(Blocker),
    concessions: z.array(Concession).meta({ description: "The device's own, less those that were voided." }),
    has_concession: DeviceSummary.shape.has_concession,
    device_type: z.string(),
    device_type_version: Ordinal.meta({ description: 'The version whose requirements were applied.' }),
  })
  .meta({ id: 'Readiness' });
export type Readiness = z.infer<typeof Readiness>;

/** Whether a device is good to ship. */
export function readinessOf(
  device: DeviceState,
  relatives: Relatives,
  catalog: Catalog,
  when: When = {},
): Readiness {
  const facts = factsWith(device, relatives);
  const rules = rulesFor(facts, catalog, when.time)!;
  const violations = violationsOf(openBoundsOf(device), catalog, when);
  const blockers = blockersOf(facts, { device, violations, ...rules });
  mapAndPrefetch(device.components, ({ did }, place) => {
    if (isReady(relatives.components[place] ?? UNKNOWN_COMPONENT, catalog, when)) return;
    const id = blockerId('component_not_ready', did);
    blockers.push({ id, code: 'component_not_ready', detail: `Component ${did} is not ready.`, did });
  });
  return {
    ready: blockers.length === 0,
    blockers,
    concessions: device.concessions,
    has_concession: facts.has_concession ?? relatives.components.some(hasConcession),
    device_type: rules.type.name,
    device_type_version: rules.type.version,
  };
}
