// The events that a write to one device adds to others: the assemblies above it, and the components that left it.
import type { Catalog } from '../catalog/catalog.ts';
import type { DeviceEvent, Draft } from '../events/event.ts';
import type { Concern } from '../readiness/concern.ts';
import { blocks } from '../readiness/requirements.ts';
import { answers, clockedTimeOf, type ClockedTime } from '../time/clocks.ts';
import type { DeviceState } from './device.ts';
import { dueAfterRemoval, presentRules } from './due-again.ts';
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

export type ScrapOrReturn = ClockedTime & Pick<Concern, 'kind'>;

/** The scraps of an assembly, and its returns that still wait. A component that comes out meanwhile is returned too. */
export function scrapsAndReturns(assembly: DeviceState, catalog: Catalog): Concern[] {
  return assembly.open.concerns.filter(
    (concern) =>
      (concern.kind === 'scrap' || concern.kind === 'return') &&
      blocks(concern, presentRules(assembly, catalog)),
  );
}

/** The components that came out of an assembly after a time and were not marked as returned, each with when it did. */
export function removedSince(
  assembly: DeviceState,
  chain: DeviceEvent[],
  since: ClockedTime,
): [did: string, time: string][] {
  return chain.flatMap((event): [string, string][] => {
    const removal = removalFrom(assembly.did, event);
    const time = clockedTimeOf(event, assembly.created_at);
    const isMarked = event.type === 'component.removed' && event.data.returned;
    return removal && !isMarked && !answers(since, time, true) ? [[removal.component, time.timestamp]] : [];
  });
}

export function returnedWith(assembly: string, { kind }: ScrapOrReturn): Draft<'history.added'> {
  const notes = `It came out of ${assembly}, which is now known to have been ${kind === 'scrap' ? 'scrapped' : 'returned'} by then.`;
  return { type: 'history.added', data: { type: 'RETURN', notes } };
}
