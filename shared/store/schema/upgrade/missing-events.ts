// The events that an older format did not record, and that a device's readiness or approval rests on.
import type { Catalog } from '../../../records/catalog/catalog.ts';
import type { DeviceState } from '../../../records/devices/device.ts';
import { extendedBy } from '../../../records/devices/fold.ts';
import { componentChanged } from '../../../records/devices/passed-on.ts';
import { missedLimitsInForce } from '../../../records/devices/test-draft.ts';
import { isWorkOn } from '../../../records/devices/work.ts';
import { INSTALLER, type Actor } from '../../../records/events/actor.ts';
import {
  chainEvent,
  deviceStream,
  type DeviceEvent,
  type DeviceEventType,
  type Draft,
} from '../../../records/events/event.ts';

const UPGRADE: Actor = { ...INSTALLER, operator: 'upgrade' };

export interface Work {
  did: string;
  event: DeviceEvent;
}

export function lastWorkIn(did: string, chain: DeviceEvent[]): Work | undefined {
  const event = chain.findLast((each) => isWorkOn(did, each) && each.actor.key_id !== UPGRADE.key_id);
  return event && { did, event };
}

/**
 * Appends what this format records at the time, and a device's own chain cannot show: that a pass is outdated,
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
    added.push(event);
    device = extendedBy(device, event, [...chain, ...added]);
  }

  const outdated_results = outdatedPasses(device, chain, catalog);
  if (device.tests.some(({ seq, outdated }) => !outdated && outdated_results.includes(seq))) {
    const reason =
      'A pass was judged by replaced limits, and lacks a value or has one outside those that were in force.';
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
  // An amendment's list replaces the one before it, so this one must hold all that that did.
  const amendments = chain.flatMap(({ type, data }) => (type === 'device.amended' ? data : []));
  const known = amendments.findLast(({ outdated_results }) => outdated_results)?.outdated_results ?? [];
  return chain.flatMap((event) => {
    if (event.type !== 'test.recorded' || event.data.result !== 'PASS') return [];
    const { occurred_at, recorded_at: now, data, seq } = event;
    const context = { catalog, now, occurred_at, clock: data.clock, imported: data.imported };
    return data.outdated || known.includes(seq) || missedLimitsInForce(data, device, context) ? [seq] : [];
  });
}
