// An assembly with its components at every depth, each as it stood at one cut.
import type { Db } from 'mongodb';
import type { Catalog } from '../../records/catalog/catalog.ts';
import { mapAndPrefetch } from '../../records/catalog/not-loaded.ts';
import type { DeviceState } from '../../records/devices/device.ts';
import { fold, isUnchangedSince, type FoldCut } from '../../records/devices/fold.ts';
import { foldCase } from '../../records/names.ts';
import { whenOf } from '../../records/readiness/bounds.ts';
import {
  UNKNOWN_COMPONENT,
  fingerprintFrom,
  partsOf,
  type Relatives,
} from '../../records/readiness/fingerprint.ts';
import { readinessOf, type Readiness } from '../../records/readiness/readiness.ts';
import { lineageShippedAt, shipmentOf, shippedAt } from '../../records/readiness/shipment.ts';
import { Refusal } from '../../records/refusal.ts';
import type { Cut } from '../../records/time/span.ts';
import { withCatalog } from '../catalog.ts';
import type { Store } from '../database/store.ts';
import { AS_RECORDED } from '../events.ts';
import { readChains, readPastDevice } from './chains.ts';
import { devices, unknownDevice } from './documents.ts';

/** The most components, at all depths together, that one request lists. */
export const MOST_PARTS = 2000;

export const DOCUMENT_WITHOUT_BULK = {
  history: 0,
  'tests.measurements': 0,
  'tests.procedure': 0,
  'tests.pass_criterion': 0,
};
/** A measurement keeps its name and its outcome, which say what a pass answers. */
const EVENT_WITHOUT_BULK = {
  ...AS_RECORDED,
  'data.procedure': 0,
  'data.pass_criterion': 0,
  ...Object.fromEntries(
    ['value', 'sent', 'unit', 'min', 'max', 'equals', 'reason', 'step'].map((each) => [
      `data.measurements.${each}`,
      0,
    ]),
  ),
};

interface Snapshot {
  /** Without its history, and its tests without their measurements and procedures. */
  device: DeviceState;
  /** The last event that was recorded when the device was read. Its chain up to there gives the same state. */
  lastSeq: number;
}

interface Placed extends Snapshot {
  /** 0 for the assembly itself, and 1 for what is installed directly in it. */
  depth: number;
  /** Absent for the assembly itself. */
  place?: { parent: string; installed_at: string };
  relatives: Relatives;
}

export type Part = Omit<Placed, 'relatives'> & { readiness: Readiness };

/** The assembly itself, and then its components, depth first. It takes up to two reads for each level. */
export async function readAssembly(store: Store, did: string, cut: Cut = {}): Promise<[Part, ...Part[]]> {
  const arranged = await readTree(store.db, did, cut, MOST_PARTS);
  const when = whenOf(cut);
  const parts = await withCatalog(store, (catalog) =>
    mapAndPrefetch(arranged(catalog), ({ relatives, ...part }) => ({
      ...part,
      readiness: readinessOf(part.device, relatives, catalog, when),
    })),
  );
  return parts as [Part, ...Part[]];
}

/** Reads a device with all above and below it, and gives the rule that arranges them. */
export async function readTree(
  db: Db,
  did: string,
  cut: Cut,
  mostParts = Infinity,
): Promise<(catalog: Catalog) => [Placed, ...Placed[]]> {
  const top = await readTop(db, did, cut);
  const found = await readBelow(db, top, cut, mostParts);
  const shipped = lineageShippedAt(await readLineage(db, top.device, cut));
  return (catalog) => arrange(top, found, shipped, catalog);
}

/** As `readTree`, for a `SHIP` that is being recorded: no earlier shipment of the device sets its requirements. */
export async function readTreeToShip(
  db: Db,
  present: DeviceState,
  cut: FoldCut,
): Promise<(catalog: Catalog) => Placed> {
  const [top] = await asAtCut(db, [present], cut);
  const found = await readBelow(db, top!, cut, Infinity);
  return (catalog) => arrange(top!, found, undefined, catalog)[0];
}

async function readTop(db: Db, did: string, cut: Cut): Promise<Snapshot> {
  const [present] = await readDocuments(db, [did]);
  if (!present) throw unknownDevice(did);
  const device = isUnchangedSince(present, cut) ? present : await readPastDevice(db, did, cut);
  return { device, lastSeq: Math.max(present.head.seq, device.head.seq) };
}

/** A device, its parent, and so on to the top. */
async function readLineage(db: Db, device: DeviceState, cut: Cut): Promise<DeviceState[]> {
  const lineage = [device];
  for (let { parent } = device; parent !== null && !lineage.some(({ did }) => did === parent);) {
    const [above] = await asAtCut(db, await readDocuments(db, [parent]), cut);
    if (above) lineage.push(above.device);
    parent = above?.device.parent ?? null;
  }
  return lineage;
}

/** Every device at or below `top`, by did. */
async function readBelow(
  db: Db,
  top: Snapshot,
  cut: FoldCut,
  mostParts: number,
): Promise<Map<string, Snapshot>> {
  const found = new Map([[top.device.did, top]]);
  for (let level = [top]; level.length > 0;) {
    const named = level.flatMap(({ device }) => device.components.map(({ did }) => did));
    const wanted = [...new Set(named)].filter((did) => !found.has(did));
    if (found.size - 1 + wanted.length > mostParts) {
      const detail = `${top.device.did} holds over ${mostParts} components at all depths. Ask for each of its sub-assemblies.`;
      throw new Refusal(409, 'assembly_too_large', detail);
    }
    level = await asAtCut(db, await readDocuments(db, wanted), cut);
    for (const snapshot of level) found.set(snapshot.device.did, snapshot);
  }
  return found;
}

async function readDocuments(db: Db, dids: string[]): Promise<DeviceState[]> {
  if (dids.length === 0) return [];
  const options = { projection: { ...DOCUMENT_WITHOUT_BULK, lookup: 0 }, batchSize: dids.length + 1 };
  return devices(db)
    .find({ _id: { $in: dids.map(foldCase) } }, options)
    .toArray();
}

/** Only a device with events beyond the cut is folded again. */
async function asAtCut(db: Db, present: DeviceState[], cut: FoldCut): Promise<Snapshot[]> {
  const changed = present.flatMap((device) => (isUnchangedSince(device, cut) ? [] : device.did));
  const chains = await readChains(db, changed, { projection: EVENT_WITHOUT_BULK });
  return present.map((device) => {
    const chain = chains.get(device.did);
    if (!chain) return { device, lastSeq: device.head.seq };
    return { device: fold(chain, cut) ?? fold(chain.slice(0, 1))!, lastSeq: chain.at(-1)!.seq };
  });
}

/** Puts the devices in depth-first order, each with what its readiness takes from the others. */
function arrange(
  top: Snapshot,
  found: Map<string, Snapshot>,
  topShippedAt: string | undefined,
  catalog: Catalog,
): [Placed, ...Placed[]] {
  const placed: Placed[] = [];
  const fingerprints = new Map<string, string>();

  function visit(
    snapshot: Snapshot,
    shipped: string | undefined,
    depth: number,
    place?: Placed['place'],
  ): void {
    const { device } = snapshot;
    const relatives: Relatives = { components: [], shipment: shipmentOf(device, shipped, catalog) };
    placed.push({ ...snapshot, depth, place, relatives });
    // Backdated installs can put a device inside itself at a past date. It is listed once, and is never ready.
    fingerprints.set(device.did, UNKNOWN_COMPONENT);
    for (const { did, timestamp } of device.components) {
      const part = found.get(did);
      if (part && !fingerprints.has(did))
        visit(part, shippedAt(part.device, shipped), depth + 1, {
          parent: device.did,
          installed_at: timestamp,
        });
      relatives.components.push(fingerprints.get(did) ?? UNKNOWN_COMPONENT);
    }
    fingerprints.set(device.did, fingerprintFrom(partsOf(device, relatives)));
  }
  visit(top, topShippedAt, 0);
  return placed as [Placed, ...Placed[]];
}
