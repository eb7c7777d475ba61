// No index finds a missing test. So each device is indexed by its standing, written as text, and the
// few distinct fingerprints are judged against the present requirements. Those may then change freely.
import type { Catalog } from '../catalog/catalog.ts';
import { versionAt } from '../catalog/versions.ts';
import { gather } from '../catalog/not-loaded.ts';
import { blockersOf } from './blockers.ts';
import { violationsOf, lowest, type CalibrationBound, type When } from './bounds.ts';
import { holding, type ReadinessFacts } from './facts.ts';

/** JSON holds no line break of its own. */
const BETWEEN_DEVICES = '\n';
const BEFORE_FLOORS = '\n\n';

/** Stands in for a component whose record cannot be found. It has no type, so it is never ready. */
export const UNKNOWN_COMPONENT = JSON.stringify({ type: '', passes: [], calibrated: [] });

/** The standing of the device itself, less its floors. */
export function factsIn(fingerprint: string): ReadinessFacts {
  return JSON.parse(fingerprint.split(BETWEEN_DEVICES, 1)[0]!) as ReadinessFacts;
}

export function withComponents(standing: ReadinessFacts, componentFingerprints: string[]): ReadinessFacts {
  return holding(
    standing,
    componentFingerprints.map((each) => factsIn(each).type),
  );
}

/** A fingerprint in two. Floors differ from device to device, and so have an index of their own. */
export interface Parts {
  /** One line for the device, and one for each distinct descendant. */
  standings: string;
  /** The lowest of them all. */
  floors?: CalibrationBound[];
}

export function partsOf(standing: ReadinessFacts, componentFingerprints: string[]): Parts {
  const below = componentFingerprints.map(partsIn);
  const own = JSON.stringify({
    ...withComponents(standing, componentFingerprints),
    // Which event is in doubt only words the blocker, and would give each such device a fingerprint of its own.
    unresolved: standing.unresolved?.map(({ test_id }) => ({ test_id })),
    doubted: standing.doubted?.map(({ df }) => ({ df })),
    floors: undefined,
  });
  const descendants = new Set(below.flatMap(({ standings }) => standings.split(BETWEEN_DEVICES)));
  const floors = lowest([standing, ...below].flatMap((each) => each.floors ?? []));
  return {
    standings: [own, ...[...descendants].sort()].join(BETWEEN_DEVICES),
    floors: floors.length > 0 ? floors : undefined,
  };
}

export function fingerprintFrom({ standings, floors }: Parts): string {
  return floors ? standings + BEFORE_FLOORS + JSON.stringify(floors) : standings;
}

function partsIn(fingerprint: string): Parts {
  const [standings = '', floors] = fingerprint.split(BEFORE_FLOORS);
  return { standings, floors: floors ? (JSON.parse(floors) as CalibrationBound[]) : undefined };
}

export function fingerprintOf(standing: ReadinessFacts, componentFingerprints: string[]): string {
  return fingerprintFrom(partsOf(standing, componentFingerprints));
}

/** Whether nothing stands against a device or any below it. */
export function isReady(fingerprint: string, catalog: Catalog, when: When = {}): boolean {
  const { standings, floors = [] } = partsIn(fingerprint);
  const isSound = gather(standings.split(BETWEEN_DEVICES), (line) => {
    const standing = factsIn(line);
    const types = catalog.device_type.get(standing.type);
    return types && blockersOf(standing, versionAt(types, when.time), []).next().done;
  }).every(Boolean);
  return isSound && violationsOf(floors, catalog, when).length === 0;
}
