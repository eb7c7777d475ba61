import * as z from 'zod';
import { QUALITY, defineEndpoint } from '../../shared/http/endpoint.ts';
import { entryVoided } from '../../shared/records/devices/drafts.ts';
import { scrapsAndReturns } from '../../shared/records/devices/passed-on.ts';
import { CorrectionSubmission, DevicePath } from '../../shared/records/devices/submissions.ts';
import { Actor } from '../../shared/records/events/actor.ts';
import { Receipt, receiptOf } from '../../shared/records/events/event.ts';
import { VoidFacts } from '../../shared/records/events/facts.ts';
import { Time } from '../../shared/records/fields.ts';
import { returnRemovedComponents } from '../../shared/store/devices/salvage.ts';
import { writeDevices } from '../../shared/store/devices/writes.ts';

const Correction = VoidFacts.extend({ timestamp: Time, actor: Actor });

export const voidEntry = defineEndpoint({
  route: 'POST /device/{did}/corrections',
  summary:
    'Void a test, a calibration, a history entry or a concession. Its effect is taken back, and it stays in the chain.',
  roles: QUALITY,
  input: { path: DevicePath, body: CorrectionSubmission },
  output: { 201: z.strictObject({ correction: Correction, receipt: Receipt }) },
  async handle(call) {
    const { path, body, stamp, store } = call;
    const { event } = await writeDevices(call, [path.did], async (batch) => {
      const before = scrapsAndReturns(batch.get(path.did), batch.catalog).map(({ seq }) => seq);
      const voided = batch.append(path.did, entryVoided(await batch.chain(path.did), body), stamp);
      const reopened = scrapsAndReturns(voided.device, batch.catalog).find(
        ({ seq }) => !before.includes(seq),
      );
      if (reopened) await returnRemovedComponents(store.db, batch, path.did, reopened, stamp.actor);
      return voided;
    });
    const correction = { ...event.data, timestamp: event.occurred_at, actor: event.actor };
    return { correction, receipt: receiptOf(event) };
  },
});
