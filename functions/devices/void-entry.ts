import * as z from 'zod';
import { QUALITY, defineEndpoint } from '../../shared/http/endpoint.ts';
import { entryVoided } from '../../shared/records/devices/drafts.ts';
import { CorrectionSubmission, DevicePath } from '../../shared/records/devices/submissions.ts';
import { Actor } from '../../shared/records/events/actor.ts';
import { Receipt, receiptOf } from '../../shared/records/events/event.ts';
import { VoidFacts } from '../../shared/records/events/facts.ts';
import { Time } from '../../shared/records/fields.ts';
import { recordEvent } from '../../shared/store/devices/writes.ts';

const Correction = VoidFacts.extend({ timestamp: Time, actor: Actor });

export const voidEntry = defineEndpoint({
  route: 'POST /device/{did}/corrections',
  summary:
    'Void a test, a calibration, a history entry or a concession. Its effect is taken back, and it stays in the chain.',
  roles: QUALITY,
  input: { path: DevicePath, body: CorrectionSubmission },
  output: { 201: z.strictObject({ correction: Correction, receipt: Receipt }) },
  async handle(call) {
    const { event } = await recordEvent(call, call.path.did, async ({ did }, _, batch) =>
      entryVoided(await batch.chain(did), call.body),
    );
    const correction = { ...event.data, timestamp: event.occurred_at, actor: event.actor };
    return { correction, receipt: receiptOf(event) };
  },
});
