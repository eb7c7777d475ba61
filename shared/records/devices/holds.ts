// A hold on many devices at once.
import * as z from 'zod';
import { Receipt } from '../events/event.ts';
import { Did, Reason } from '../fields.ts';
import type { DeviceState } from './device.ts';
import { MAX_HELD } from './hold-limit.ts';
import { DeviceWrite } from './submissions.ts';

export const HoldsSubmission = DeviceWrite.extend({
  dids: z.array(Did).min(1).max(MAX_HELD),
  notes: Reason,
}).meta({ examples: [{ dids: ['15-03-55-87'], notes: 'DMM-04 has read 20 mV high since March.' }] });
export type HoldsSubmission = z.infer<typeof HoldsSubmission>;

export const Holds = z
  .strictObject({
    held: z.array(z.string()).meta({ description: 'The devices that got a `HOLD` entry.' }),
    already_held: z
      .array(z.string())
      .meta({ description: 'Those that were on hold with these notes, and got none.' }),
    receipts: z.array(Receipt).meta({ description: 'One for each of `held`, in that order.' }),
  })
  .meta({ id: 'Holds' });
export type Holds = z.infer<typeof Holds>;

/** A device that is held for another reason needs this one too, or whoever lifts that hold would not learn of it. */
export function isHeldFor({ open }: DeviceState, notes: string): boolean {
  return open.concerns.some((concern) => concern.kind === 'hold' && concern.notes === notes);
}
