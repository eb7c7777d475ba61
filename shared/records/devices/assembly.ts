import * as z from 'zod';
import type { Draft } from '../events/event.ts';
import { noteOrRefuse } from '../events/flaws.ts';
import type { Stamp } from '../events/stamp.ts';
import { Did, Notes, caseless } from '../fields.ts';
import { refuseField, type Refusal } from '../refusal.ts';
import { trueAtLatest } from '../time/clocks.ts';
import { lastChangeOf } from './changes.ts';
import type { Device, DeviceState } from './device.ts';
import { dueAfterRemoval, dueAgainOf } from './due-again.ts';
import { timeOfWrite } from './history-draft.ts';
import { DeviceChange, DueAgainSubmission, belongsTo } from './submissions.ts';
import type { WriteContext } from './write-context.ts';

export const MAX_COMPONENTS = 1000;

export const ComponentSubmission = DeviceChange.extend({
  did: Did,
  action: caseless(['install', 'remove']),
  notes: Notes.nullish(),
  ...DueAgainSubmission.shape,
})
  .check(
    belongsTo('retest', 'a removal', ({ action }) => action === 'remove'),
    belongsTo('recalibrate', 'a removal', ({ action }) => action === 'remove'),
  )
  .meta({
    description: 'A removal with neither `retest` nor `recalibrate` names all that the assembly had passed.',
    examples: [{ did: 'PCB-0042', action: 'install', operator: 'op-17' }],
  });
export type ComponentSubmission = z.infer<typeof ComponentSubmission>;

export type PlacementType = 'component.installed' | 'component.removed';

/**
 * The event that both devices get. `lineage` is the parent, then its parent, and so on to the top.
 * `isReturned` says that one of those is scrapped, or waits after a return.
 */
export function componentPlaced(
  lineage: DeviceState[],
  component: Device,
  { occurred_at, catalog, clock, ...context }: WriteContext,
  body: ComponentSubmission,
  isReturned: boolean,
): Draft<PlacementType> {
  const { action, notes } = body;
  const flaws = [...(context.flaws ?? [])];
  noteOrRefuse(flaws, action === 'remove');
  const parent = lineage[0]!;
  if (action === 'install') checkInstall(lineage, component);
  else if (component.parent !== parent.did) {
    const detail = `${component.did} is not installed in ${parent.did}, so it cannot be removed from it.`;
    throw refuseField(409, 'not_installed', 'did', detail);
  }

  const misdated = outOfOrder(component, occurred_at);
  if (misdated) throw misdated;
  const placement = { parent: parent.did, component: component.did, notes: notes || undefined };
  if (action === 'install') return { type: 'component.installed', data: placement };
  let by_default: true | undefined;
  const due = dueAgainOf(body, catalog, flaws, () => {
    by_default = true;
    return dueAfterRemoval(parent, catalog);
  });
  const returned = isReturned || undefined;
  return {
    type: 'component.removed',
    data: { ...placement, ...due, by_default, returned, clock, flaws: noteOrRefuse(flaws, true) },
  };
}

/** A removal that only a slow clock puts before the install is not refused: it takes the service's time. */
export function stampOfPlacement(
  stamp: Stamp,
  component: DeviceState,
  { action }: ComponentSubmission,
  context: WriteContext,
): Stamp {
  const flaw = outOfOrder(component, stamp.occurred_at);
  if (!flaw || action === 'install') return stamp;
  const latest = trueAtLatest(timeOfWrite(component, { ...context, actor: stamp.actor }), context.now);
  if (outOfOrder(component, latest)) return stamp;
  return { ...stamp, occurred_at: undefined, clock: undefined, flaws: [...(stamp.flaws ?? []), flaw] };
}

/** Otherwise a past date could show a component in two parents. */
function outOfOrder(component: Device, time?: string): Refusal | undefined {
  const lastMoved = lastChangeOf(component, 'parent');
  if (!lastMoved || !time || time >= lastMoved) return undefined;
  const detail = `${component.did} was last installed or removed at ${lastMoved}. Send a time after that.`;
  return refuseField(409, 'placement_out_of_order', 'occurred_at', detail);
}

function checkInstall(lineage: Device[], component: Device): void {
  const parent = lineage[0]!;
  if (lineage.some(({ did }) => did === component.did)) {
    const detail = `Installing ${component.did} in ${parent.did} would put it inside itself. Check the two ids.`;
    throw refuseField(409, 'component_cycle', 'did', detail);
  }
  if (component.parent !== null) {
    const detail = `${component.did} is already installed in ${component.parent}. Remove it there first.`;
    throw refuseField(409, 'already_installed', 'did', detail);
  }
  if (parent.components.length >= MAX_COMPONENTS) {
    const detail = `${parent.did} has ${MAX_COMPONENTS} components, which is the most. Group them in sub-assemblies.`;
    throw refuseField(409, 'too_many_components', 'did', detail);
  }
}
