// No index finds a missing test. So each device is indexed by its facts, written as text, and the
// few distinct fingerprints are judged against the present requirements. Those may then change freely.
import type { Catalog } from '../catalog/catalog.ts';
import { mapAndPrefetch } from '../catalog/not-loaded.ts';
import type { DeviceState } from '../devices/device.ts';
import { lowest, violationsOf, type CalibrationBound, type When } from './bounds.ts';
import { openBoundsOf, readinessFactsOf, type ReadinessFacts } from './facts.ts';
import { blocks, rulesFor, shortfallsOf } from './requirements.ts';
import type { Shipment } from './shipment.ts';

/** JSON holds no line break of its own. */
const BETWEEN_DEVICES = '\n';
const BEFORE_BOUNDS = '\n\n';

/** Stands in for a component whose record cannot be found. It has no type, so it is never ready. */
export const UNKNOWN_COMPONENT = JSON.stringify({ type: '', passes: [], calibrated: [] });

/** What a device's readiness takes from the devices below and above it. */
export interface Relatives {
  /** The fingerprint of each of the device's `components`, in their order. */
  components: string[];
  shipment?: Shipment;
}

/** The facts of the device itself. */
export function factsIn(fingerprint: string): ReadinessFacts {
  return JSON.parse(fingerprint.split(BETWEEN_DEVICES, 1)[0]!) as ReadinessFacts;
}

export function factsWith(device: DeviceState, { components, shipment }: Relatives): ReadinessFacts {
  const types = components.map((each) => factsIn(each).type);
  return readinessFactsOf(device, types, shipment?.type_version);
}

/** A fingerprint in two. Bounds differ from device to device, and so have an index of their own. */
export interface Parts {
  /** One line for the device, and one for each distinct descendant. */
  facts: string;
  /** The lowest of them all. */
  bounds?: CalibrationBound[];
}

export function partsOf(device: DeviceState, relatives: Relatives): Parts {
  const below = relatives.components.map(partsIn);
  const descendants = new Set(below.flatMap(({ facts }) => facts.split(BETWEEN_DEVICES)));
  const bounds = lowest([...openBoundsOf(device), ...below.flatMap((each) => each.bounds ?? [])]);
  return {
    facts: [JSON.stringify(factsWith(device, relatives)), ...[...descendants].sort()].join(BETWEEN_DEVICES),
    bounds: bounds.length > 0 ? bounds : undefined,
  };
}

export function fingerprintFrom({ facts, bounds }: Parts): string {
  return bounds ? facts + BEFORE_BOUNDS + JSON.stringify(bounds) : facts;
}

function partsIn(fingerprint: string): Parts {
  const [facts = '', bounds] = fingerprint.split(BEFORE_BOUNDS);
  return { facts, bounds: bounds ? (JSON.parse(bounds) as CalibrationBound[]) : undefined };
}

/** Whether a device, or any below it, has a concession. */
export function hasConcession(fingerprint: string): boolean {
  return partsIn(fingerprint)
    .facts.split(BETWEEN_DEVICES)
    .some((line) => factsIn(line).has_concession);
}

/** Whether nothing stands against a device or any below it. */
export function isReady(fingerprint: string, catalog: Catalog, when: When = {}): boolean {
  const { facts: lines, bounds = [] } = partsIn(fingerprint);
  const isSound = mapAndPrefetch(lines.split(BETWEEN_DEVICES), (line) => {
    const facts = factsIn(line);
    const rules = rulesFor(facts, catalog, when.time);
    if (!rules || facts.concerns?.some((concern) => blocks(concern, rules))) return false;
    return shortfallsOf(facts, rules).length === 0;
  }).every(Boolean);
  return isSound && violationsOf(bounds, catalog, when).length === 0;
}
