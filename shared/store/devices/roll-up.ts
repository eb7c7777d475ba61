// What a write to a device does to the assemblies above it, and to their lookups.
import type { Catalog } from '../../records/catalog/catalog.ts';
import { askedAbove, componentChanged } from '../../records/devices/passed-on.ts';
import { foldCase } from '../../records/names.ts';
import { UNKNOWN_COMPONENT } from '../../records/readiness/fingerprint.ts';
import { shipmentOf } from '../../records/readiness/shipment.ts';
import { later } from '../../records/time/instant.ts';
import { momentOf } from '../../records/time/order.ts';
import type { DeviceBatch, LoadedDevice } from './batch.ts';
import { fingerprintIn, lookupOf, type Lookup } from './lookup.ts';

/** Adds an event to each assembly above a device that was worked on. */
export async function tellAssemblies(batch: DeviceBatch): Promise<void> {
  await batch.touchAssemblies();
  const worked = [...batch.loaded.values()].flatMap(({ device, work }) =>
    work ? [{ did: device.did, work }] : [],
  );
  for (const { did, work } of worked) {
    for (const assembly of batch.assembliesAbove(did)) {
      // An assembly must not seem to have existed before it did.
      const occurred_at = later(momentOf(work).timestamp, assembly.created_at);
      const asked = await batch.reader.runAndLoad((catalog) => askedAbove(assembly, work, catalog));
      const draft = componentChanged(assembly, did, work, asked);
      batch.append(assembly.did, draft, { actor: work.actor, occurred_at });
    }
  }
}

/** The new lookup of each touched device. A component that is not touched is as its parent remembers it. */
export function lookupsOf(batch: DeviceBatch, catalog: Catalog): Map<LoadedDevice, Lookup> {
  const lookups = new Map<LoadedDevice, Lookup>();

  function lookupFor(loaded: LoadedDevice, above: LoadedDevice[]): Lookup {
    const { before, device } = loaded;
    const remembered = new Map(
      before?.components.map(({ did }, place) => [did, before.lookup.components[place]]),
    );
    const fingerprints = device.components.map(({ did }) => {
      const component = batch.loaded.get(foldCase(did));
      // Format 1 could let a device be installed inside itself.
      if (!component?.touched || above.includes(component)) return remembered.get(did) ?? UNKNOWN_COMPONENT;
      return fingerprintIn(lookups.get(component) ?? lookupFor(component, [...above, loaded]));
    });
    const shipment = shipmentOf(device, batch.shippedAt(device.did), catalog);
    const lookup = lookupOf(device, { components: fingerprints, shipment });
    lookups.set(loaded, lookup);
    return lookup;
  }

  for (const loaded of batch.loaded.values())
    if (loaded.touched && !lookups.has(loaded)) lookupFor(loaded, []);
  return lookups;
}
