// A component that comes out of a scrapped or returned assembly is returned too, whichever is recorded first.
import type { Db } from 'mongodb';
import type { DeviceState } from '../../records/devices/device.ts';
import { fold, isUnchangedSince } from '../../records/devices/fold.ts';
import {
  removedSince,
  returnedWith,
  scrapsAndReturns,
  type ScrapOrReturn,
} from '../../records/devices/passed-on.ts';
import type { Actor } from '../../records/events/actor.ts';
import type { DeviceBatch } from './batch.ts';
import { readChains } from './chains.ts';

const REMOVALS = { $or: [{ type: 'component.removed' }, { 'data.removal': { $exists: true } }] };

/** Whether any of some assemblies is scrapped or waits after a return: now, or at a removal's time. */
export async function isScrappedOrReturned(
  batch: DeviceBatch,
  assemblies: DeviceState[],
  as_of?: string,
): Promise<boolean> {
  const isUnfit = (assembly?: DeviceState): boolean =>
    assembly !== undefined && scrapsAndReturns(assembly, batch.catalog).length > 0;
  if (assemblies.some(isUnfit)) return true;
  for (const { did } of assemblies.filter((each) => !isUnchangedSince(each, { as_of })))
    if (isUnfit(fold(await batch.chain(did), { as_of }))) return true;
  return false;
}

/** Adds a `RETURN` to all that left an assembly after a scrap or return which is known only now, and to what left those. */
export async function returnRemovedComponents(
  db: Db,
  batch: DeviceBatch,
  did: string,
  cause: ScrapOrReturn,
  actor: Actor,
): Promise<void> {
  const assembly = batch.get(did).did;
  const seen = new Set([assembly]);
  for (let level = [assembly]; level.length > 0;) {
    const chains = await readChains(db, level, { filter: REMOVALS });
    const removals = level.flatMap((each) => removedSince(batch.get(each), chains.get(each)!, cause));
    const removed = new Map(removals.filter(([component]) => !seen.has(component)));
    level = [...removed.keys()];
    await batch.read(level);
    for (const [component, occurred_at] of removed) {
      seen.add(component);
      batch.append(component, returnedWith(assembly, cause), { actor, occurred_at });
    }
  }
}
