// A signed decision that a device may ship although something stands against it.
import * as z from 'zod';
import type { Draft } from '../events/event.ts';
import { Name, Reason } from '../fields.ts';
import type { Readiness } from '../readiness/readiness.ts';
import { Answers, blockersNamed } from './answers.ts';
import { Signature, checkSigner } from './approval.ts';
import type { Device } from './device.ts';

export const ConcessionSubmission = Signature.extend({
  answers: Answers,
  reference: Name.meta({ description: "The number of the deviation, or of the customer's waiver." }),
  reason: Reason,
}).meta({
  examples: [
    {
      answers: ['test_failure:t5:4'],
      reference: 'DEV-2024-031',
      reason: '12.3 µA against a limit of 12. The customer accepts up to 15.',
      passphrase: '…',
      head: '0'.repeat(64),
    },
  ],
});

export function deviceConceded(
  device: Device,
  readiness: Readiness,
  signer: string,
  { answers, reference, reason, head }: z.infer<typeof ConcessionSubmission>,
): Draft<'device.conceded'> {
  const blockers = blockersNamed(answers, readiness.blockers, 'concession');
  checkSigner(device, signer);
  const { device_type, device_type_version } = readiness;
  return {
    type: 'device.conceded',
    data: {
      signer,
      reference,
      reason,
      head,
      answers: blockers.map(({ id }) => id),
      blockers,
      device_type,
      device_type_version,
    },
  };
}
