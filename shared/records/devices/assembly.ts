import * as z from 'zod';
import type { Draft } from '../events/event.ts';
import { noteOrRefuse } from '../events/flaws.ts';
import { Did, Notes, caseless } from '../fields.ts';
import { refuseField } from '../refusal.ts';
import { lastChangeOf } from './changes.ts';
import type { Device, DeviceState } from './device.ts';
import { dueAfterRemoval, dueAgainOf } from './due-again.ts';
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
 * `isUnfit` says of one of those whether it is scrapped, or waits after a return.
 */
export function componentPlaced(
  lineage: DeviceState[],
  component: Device,
  { occurred_at, catalog, clock, ...context }: WriteContext,
  body: ComponentSubmission,
  isUnfit: (assembly: DeviceState) => boolean,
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

  // Otherwise a past date could show a component in two parents.
  const lastMoved = lastChangeOf(component, 'parent');
  if (lastMoved && occurred_at && occurred_at < lastMoved) {
    const detail = `${component.did} was last installed or removed at ${lastMoved}. Send a time after that.`;
    throw refuseField(409, 'placement_out_of_order', 'occurred_at', detail);
  }
  const placement = { parent: parent.did, component: component.did, notes: notes || undefined };
  if (action === 'install') return { type: 'component.installed', data: placement };
  const due = dueAgainOf(body, catalog, flaws, () => dueAfterRemoval(parent, catalog));
  const returned = lineage.some(isUnfit) || undefined;
  return {
    type: 'component.removed',
    data: { ...placement, ...due, returned, clock, flaws: noteOrRefuse(flaws, true) },
  };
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
