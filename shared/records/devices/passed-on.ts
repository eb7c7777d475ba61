// The events that a write to one device adds to others: the assemblies above it, and the components that left it.
import type { Catalog } from '../catalog/catalog.ts';
import type { DeviceEvent, Draft } from '../events/event.ts';
import { answers, clockedTimeOf, type ClockedTime } from '../time/clocks.ts';
import type { DeviceState } from './device.ts';
import { dueAfterRemoval } from './due-again.ts';
import { removalFrom } from './work.ts';

type AskedAbove = Pick<Draft<'component.changed'>['data'], 'removal' | 'clock'>;

/** Tells an assembly of work below it. This moves its head, so that its own chain shows what a signer missed. */
export function componentChanged(
  assembly: DeviceState,
  component: string,
  { seq, hash }: DeviceEvent,
  asked?: AskedAbove,
): Draft<'component.changed'> {
  const data = { parent: assembly.did, component, head: { seq, hash }, ...asked };
  return { type: 'component.changed', data };
}

/** What work on a component asks of an assembly above it. Only a removal asks anything. */
export function askedAbove(assembly: DeviceState, work: DeviceEvent, catalog: Catalog): AskedAbove {
  if (work.type !== 'component.removed') return {};
  const { component, notes, by_default, clock } = work.data;
  const due = by_default && dueAfterRemoval(assembly, catalog);
  return { removal: { component, notes, ...due, by_default }, clock };
}

/**
 * The components that were still in an assembly at a `SCRAP` or a `RETURN` which arrives after their removal, each
 * with the time at which it came out.
 */
export function removedSince(
  assembly: DeviceState,
  chain: DeviceEvent[],
  entry: ClockedTime,
): Map<string, string> {
  const removed = new Map<string, string>();
  for (const event of chain) {
    const removal = removalFrom(assembly.did, event);
    const time = clockedTimeOf(event, assembly.created_at);
    if (removal && !answers(entry, time, true)) removed.set(removal.component, time.timestamp);
  }
  return removed;
}

export function returnedWith(assembly: string, entry: 'SCRAP' | 'RETURN'): Draft<'history.added'> {
  const notes = `It came out of ${assembly} after that assembly's ${entry}, which was recorded later.`;
  return { type: 'history.added', data: { type: 'RETURN', notes } };
}
