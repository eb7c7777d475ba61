// An assembly with its components at every depth, each as it stood at one cut.
import type { Db } from 'mongodb';
import { gather } from '../../records/catalog/not-loaded.ts';
import type { DeviceState } from '../../records/devices/device.ts';
import { fold, isUnchangedSince } from '../../records/devices/fold.ts';
import { foldCase } from '../../records/names.ts';
import { UNKNOWN_COMPONENT, fingerprintOf } from '../../records/readiness/fingerprint.ts';
import { whenOf } from '../../records/readiness/bounds.ts';
import { readinessOf, type Readiness } from '../../records/readiness/readiness.ts';
import { readinessFactsOf } from '../../records/readiness/facts.ts';
import { Refusal } from '../../records/refusal.ts';
import type { Cut } from '../../records/time/span.ts';
import { withCatalog } from '../catalog.ts';
import type { Store } from '../database/store.ts';
import { AS_RECORDED } from '../events.ts';
import { readChains, readPastDevice } from './chains.ts';
import { devices, unknownDevice } from './documents.ts';

/** The most components, at all depths together, that one request reads. */
export const MOST_PARTS = 2000;

const DOCUMENT_WITHOUT_BULK = {
  history: 0,
  lookup: 0,
  'tests.measurements': 0,
  'tests.procedure': 0,
  'tests.pass_criterion': 0,
};
/** A result keeps an empty list of measurements, since `apply` walks it. */
const EVENT_WITHOUT_BULK = {
  ...AS_RECORDED,
  'data.procedure': 0,
  'data.pass_criterion': 0,
  'data.measurements': { $slice: 0 },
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
  componentFingerprints: string[];
}

export type Part = Omit<Placed, 'componentFingerprints'> & { readiness: Readiness };

/** The assembly itself, and then its components, depth first. It takes up to two reads for each level. */
export async function readAssembly(store: Store, did: string, cut: Cut = {}): Promise<[Part, ...Part[]]> {
  const top = await readTop(store.db, did, cut);
  const placed = arrange(top, await readBelow(store.db, top, cut));
  const when = whenOf(cut);
  const parts = await withCatalog(store, (catalog) =>
    gather(placed, ({ componentFingerprints, ...part }) => ({
      ...part,
      readiness: readinessOf(part.device, componentFingerprints, catalog, when),
    })),
  );
  return parts as [Part, ...Part[]];
}

async function readTop(db: Db, did: string, cut: Cut): Promise<Snapshot> {
  const present = await devices(db).findOne({ _id: foldCase(did) }, { projection: DOCUMENT_WITHOUT_BULK });
  if (!present) throw unknownDevice(did);
  const device = isUnchangedSince(present, cut) ? present : await readPastDevice(db, did, cut);
  return { device, lastSeq: Math.max(present.head.seq, device.head.seq) };
}

/** Every device at or below `top`, by did. */
async function readBelow(db: Db, top: Snapshot, cut: Cut): Promise<Map<string, Snapshot>> {
  const found = new Map([[top.device.did, top]]);
  for (let level = [top]; level.length > 0;) {
    const named = level.flatMap(({ device }) => device.components.map(({ did }) => did));
    const wanted = [...new Set(named)].filter((did) => !found.has(did));
    if (found.size - 1 + wanted.length > MOST_PARTS) {
      const detail = `${top.device.did} holds over ${MOST_PARTS} components at all depths. Ask for each of its sub-assemblies.`;
      throw new Refusal(409, 'assembly_too_large', detail);
    }
    level = await readLevel(db, wanted, cut);
    for (const snapshot of level) found.set(snapshot.device.did, snapshot);
  }
  return found;
}

/** Only a device with events beyond the cut is folded again. */
async function readLevel(db: Db, dids: string[], cut: Cut): Promise<Snapshot[]> {
  if (dids.length === 0) return [];
  const options = { projection: DOCUMENT_WITHOUT_BULK, batchSize: dids.length + 1 };
  const rows = await devices(db)
    .find({ _id: { $in: dids.map(foldCase) } }, options)
    .toArray();
  const changed = rows.flatMap((row) => (isUnchangedSince(row, cut) ? [] : row.did));
  const chains = await readChains(db, changed, { projection: EVENT_WITHOUT_BULK });
  return rows.map((row) => {
    const chain = chains.get(row.did);
    if (!chain) return { device: row, lastSeq: row.head.seq };
    return { device: fold(chain, cut) ?? fold(chain.slice(0, 1))!, lastSeq: chain.at(-1)!.seq };
  });
}

/** Puts the devices in depth-first order, each with the fingerprints that its readiness needs. */
function arrange(top: Snapshot, found: Map<string, Snapshot>): Placed[] {
  const placed: Placed[] = [];
  const fingerprints = new Map<string, string>();

  function visit(snapshot: Snapshot, depth: number, place?: Placed['place']): void {
    const { device } = snapshot;
    const componentFingerprints: string[] = [];
    placed.push({ ...snapshot, depth, place, componentFingerprints });
    // Backdated installs can put a device inside itself at a past date. It is listed once, and is never ready.
    fingerprints.set(device.did, UNKNOWN_COMPONENT);
    for (const { did, timestamp } of device.components) {
      const component = found.get(did);
      if (component && !fingerprints.has(did))
        visit(component, depth + 1, { parent: device.did, installed_at: timestamp });
      componentFingerprints.push(fingerprints.get(did) ?? UNKNOWN_COMPONENT);
    }
    fingerprints.set(device.did, fingerprintOf(readinessFactsOf(device), componentFingerprints));
  }
  visit(top, 0);
  return placed;
}
