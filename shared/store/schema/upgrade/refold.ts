// Devices by today's rules, from their events alone.
import type { Db } from 'mongodb';
import type { Catalog } from '../../../records/catalog/catalog.ts';
import type { DeviceState } from '../../../records/devices/device.ts';
import { fold } from '../../../records/devices/fold.ts';
import type { DeviceEvent } from '../../../records/events/event.ts';
import { foldCase } from '../../../records/names.ts';
import { UNKNOWN_COMPONENT } from '../../../records/readiness/fingerprint.ts';
import { lineageOf, lineageShippedAt, shipmentOf } from '../../../records/readiness/shipment.ts';
import { readChains } from '../../devices/chains.ts';
import { devices } from '../../devices/documents.ts';
import { fingerprintIn, lookupOf, type Lookup } from '../../devices/lookup.ts';
import { IN_FORMAT_1 } from './format-1.ts';
import { lastWorkIn, withMissingEvents, type Work } from './missing-events.ts';

export interface Folded {
  chain: DeviceEvent[];
  device: DeviceState;
  isInFormat1: boolean;
}

export interface Refolded {
  device: DeviceState;
  lookup: Lookup;
  /** To be stored with the device. Few have any. */
  added: DeviceEvent[];
  /** The last work that was recorded on it, or on any device below it. */
  lastWork?: Work;
}

/** Folds some devices, all below them and the assemblies above them, each once. One with no events is left out. */
export async function foldTrees(db: Db, dids: string[]): Promise<Map<string, Folded>> {
  const folded = new Map<string, Folded>();
  await foldRelated(db, folded, dids, ({ components }) => components.map(({ did }) => did));
  const parentOf = ({ parent }: DeviceState): string[] => (parent === null ? [] : [parent]);
  await foldRelated(
    db,
    folded,
    [...folded.values()].flatMap(({ device }) => parentOf(device)),
    parentOf,
  );
  return folded;
}

async function foldRelated(
  db: Db,
  folded: Map<string, Folded>,
  dids: string[],
  relatedTo: (device: DeviceState) => string[],
): Promise<void> {
  const unread = (all: string[]): string[] => [...new Set(all)].filter((did) => !folded.has(did));
  for (let wanted = unread(dids); wanted.length > 0;) {
    // Before the chains: a document that has left format 1 must be seen with the events that it gained.
    const inFormat1 = new Set(
      await devices(db).distinct('_id', { _id: { $in: wanted.map(foldCase) }, ...IN_FORMAT_1 }),
    );
    const related: string[] = [];
    for (const [did, chain] of await readChains(db, wanted)) {
      const device = fold(chain);
      if (!device) continue;
      folded.set(did, { chain, device, isInFormat1: inFormat1.has(foldCase(did)) });
      related.push(...relatedTo(device));
    }
    wanted = unread(related);
  }
}

/**
 * A component is taken as it will be stored, whether its own turn is past or still to come. So the order of
 * the devices does not matter, and neither does the format that each is in.
 */
export function refold(
  did: string,
  trees: Map<string, Folded>,
  catalog: Catalog,
  above: string[] = [],
): Refolded | undefined {
  // Format 1 could let a device be installed inside itself.
  const folded = above.includes(did) ? undefined : trees.get(did);
  if (!folded) return undefined;
  const components = folded.device.components.map((each) =>
    refold(each.did, trees, catalog, [...above, did]),
  );
  const workBelow = latest(components.map((component) => component?.lastWork));
  // Later formats told an assembly of work below it as that was recorded.
  const untold = folded.isInFormat1 ? workBelow : undefined;
  const { device, added } = withMissingEvents(folded.device, folded.chain, untold, catalog);
  const lookup = lookupOf(device, {
    components: components.map((component) =>
      component ? fingerprintIn(component.lookup) : UNKNOWN_COMPONENT,
    ),
    shipment: shipmentOf(
      device,
      lineageShippedAt(lineageOf(device, (parent) => trees.get(parent)?.device)),
      catalog,
    ),
  });
  return { device, lookup, added, lastWork: latest([workBelow, lastWorkIn(did, folded.chain)]) };
}

function latest(works: (Work | undefined)[]): Work | undefined {
  return works.reduce((a, b) => (b && (!a || b.event.recorded_at > a.event.recorded_at) ? b : a), undefined);
}
