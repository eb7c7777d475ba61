// How format 1 judged readiness, and the events that it did not record.
import type { Catalog } from '../../../records/catalog/catalog.ts';
import { versionAt } from '../../../records/catalog/versions.ts';
import { apply } from '../../../records/devices/apply.ts';
import type { DeviceState } from '../../../records/devices/device.ts';
import { isOutdated } from '../../../records/devices/test-draft.ts';
import { componentChanged, isWorkOn } from '../../../records/devices/work.ts';
import { INSTALLER, type Actor } from '../../../records/events/actor.ts';
import {
  chainEvent,
  deviceStream,
  type DeviceEvent,
  type DeviceEventType,
  type Draft,
} from '../../../records/events/event.ts';

const UPGRADE: Actor = { ...INSTALLER, operator: 'upgrade' };

/** Matches a device document that is still in format 1. */
export const IN_FORMAT_1 = { 'lookup.parts': { $exists: true } };

export interface Format1Lookup {
  fingerprint: string;
}

export interface Work {
  did: string;
  event: DeviceEvent;
}

/**
 * Whether format 1 called a device ready. Its fingerprint has a line for each device of the tree: the type,
 * the passes as `5v2`, and the data formats, with tabs between. A device that was stopped has its type alone.
 */
export function wasReady({ fingerprint }: Format1Lookup, catalog: Catalog): boolean {
  return fingerprint.split('\n').every((line) => {
    const [name = '', passes, dfs] = line.split('\t');
    const versions = catalog.device_type.get(name);
    const type = versions && versionAt(versions);
    if (!type || passes === undefined || dfs === undefined) return false;
    const passed = new Map(passes.split(',').map((pass) => pass.split('v').map(Number) as [number, number]));
    return (
      type.required_tests.every(
        ({ test_id, min_version = 1 }) => (passed.get(test_id) ?? 0) >= min_version,
      ) && type.required_calibrations.every((df) => dfs.split(',').includes(String(df)))
    );
  });
}

export function lastWorkIn(did: string, chain: DeviceEvent[]): Work | undefined {
  const event = chain.findLast((each) => isWorkOn(did, each) && each.actor.key_id !== UPGRADE.key_id);
  return event && { did, event };
}

/**
 * Appends what later formats record at the time, and a device's own chain cannot show: that a pass is outdated,
 * and that a component was worked on after the approval. A chain that already has these events gains none.
 */
export function withMissingEvents(
  device: DeviceState,
  chain: DeviceEvent[],
  workBelow: Work | undefined,
  catalog: Catalog,
): { device: DeviceState; added: DeviceEvent[] } {
  const added: DeviceEvent[] = [];
  function append(draft: Draft<DeviceEventType>): void {
    const tip = { ...device.head, recorded_at: device.last_recorded_at };
    const stamp = { actor: UPGRADE, now: new Date().toISOString() };
    const event = chainEvent(deviceStream(device.did), tip, draft, stamp);
    device = apply(device, event);
    added.push(event);
  }

  const outdated_results = outdatedPasses(device, chain, catalog);
  if (device.tests.some(({ seq, outdated }) => !outdated && outdated_results.includes(seq))) {
    const reason = 'A pass was judged by replaced limits, and has a value outside those that were in force.';
    append({ type: 'device.amended', data: { reason, outdated_results } });
  }
  if (
    workBelow &&
    device.approval?.status === 'valid' &&
    workBelow.event.recorded_at > device.approval.signed_at
  ) {
    append(componentChanged(device, workBelow.did, workBelow.event));
  }
  return { device, added };
}

function outdatedPasses(device: DeviceState, chain: DeviceEvent[], catalog: Catalog): number[] {
  return chain.flatMap((event) => {
    if (event.type !== 'test.recorded' || event.data.result !== 'PASS') return [];
    const { occurred_at, recorded_at: now, data, seq } = event;
    return isOutdated(data, device, { catalog, now, occurred_at, imported: data.imported }) ? [seq] : [];
  });
}
