import * as z from 'zod';
import type { Draft } from '../events/event.ts';
import { SentHash, line } from '../fields.ts';
import { looksLike } from '../keys/appearance.ts';
import type { Readiness } from '../readiness/readiness.ts';
import { Refusal } from '../refusal.ts';
import type { Device } from './device.ts';

export const Passphrase = z.string().min(1).max(1000).meta({ format: 'password' });

/** What every signature sends. It takes no `occurred_at`: a signature cannot be backdated. */
export const Signature = z.strictObject({
  passphrase: Passphrase,
  head: SentHash.meta({ description: 'The `head.hash` of the device as the signer reviewed it.' }),
});

export const ApprovalSubmission = Signature.extend({
  meaning: line(500).meta({ description: 'What the signature stands for, such as review or release.' }),
}).meta({ examples: [{ meaning: 'Approved for release', passphrase: '…', head: '0'.repeat(64) }] });

export function checkSigner(device: Device, signer: string): void {
  // Whoever imported a record that names someone else only carried it over.
  const creator = device.imported?.operator ?? device.created_by.operator;
  if ([device.prepared_by, creator].some((name) => looksLike(name, signer))) {
    const detail = `${signer} prepared or created this device. Someone else must sign for it.`;
    throw new Refusal(409, 'signer_prepared_device', detail);
  }
}

export function deviceApproved(
  device: Device,
  { ready, blockers }: Readiness,
  signer: string,
  { meaning, head }: z.infer<typeof ApprovalSubmission>,
): Draft<'device.approved'> {
  if (!ready) {
    throw new Refusal(409, 'not_ready', `The device is not ready. ${blockers[0]!.detail}`, { blockers });
  }
  checkSigner(device, signer);
  return { type: 'device.approved', data: { signer, meaning, head } };
}
