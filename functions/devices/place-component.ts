import * as z from 'zod';
import { WRITERS, defineEndpoint } from '../../shared/http/endpoint.ts';
import {
  ComponentSubmission,
  componentPlaced,
  stampOfPlacement,
} from '../../shared/records/devices/assembly.ts';
import { DevicePath } from '../../shared/records/devices/submissions.ts';
import { Actor } from '../../shared/records/events/actor.ts';
import { Receipt, receiptOf } from '../../shared/records/events/event.ts';
import { Removal } from '../../shared/records/events/facts.ts';
import { Time } from '../../shared/records/fields.ts';
import { refuseField } from '../../shared/records/refusal.ts';
import { momentOf } from '../../shared/records/time/order.ts';
import { isScrappedOrReturned } from '../../shared/store/devices/salvage.ts';
import { writeDevices } from '../../shared/store/devices/writes.ts';

const Component = z.strictObject({
  did: z.string(),
  parent: z.string(),
  action: z.enum(['install', 'remove']),
  timestamp: Time,
  actor: Actor,
  ...Removal.pick({ retest: true, recalibrate: true, returned: true, flaws: true }).shape,
});

export const placeComponent = defineEndpoint({
  route: 'POST /device/{did}/components',
  summary:
    "Install a component in a device, or remove one. Both devices get the event; the receipt is the parent's.",
  roles: WRITERS,
  recordsFailures: true,
  input: { path: DevicePath, body: ComponentSubmission, mendedTo: ComponentSubmission },
  output: { 201: z.strictObject({ component: Component, receipt: Receipt }) },
  async handle(call) {
    const { path, body } = call;
    const { event } = await writeDevices(call, [path.did, body.did], async (batch) => {
      const lineage = await batch.lineage(path.did);
      const component = batch.find(body.did);
      if (!component) {
        throw refuseField(
          422,
          'unknown_component',
          'did',
          `There is no device "${body.did}". Create it first.`,
        );
      }
      const stamp = stampOfPlacement(call.stamp, component, body, batch.contextOf(call.stamp));
      const isReturned =
        body.action === 'remove' && (await isScrappedOrReturned(batch, lineage, stamp.occurred_at));
      const draft = componentPlaced(lineage, component, batch.contextOf(stamp), body, isReturned);
      batch.append(body.did, draft, { ...stamp, idempotency: undefined });
      return batch.append(path.did, draft, stamp);
    });
    const { data, actor } = event;
    const { timestamp } = momentOf(event);
    const component = { did: data.component, parent: data.parent, action: body.action, timestamp, actor };
    const { retest, recalibrate, returned, flaws } = data as z.infer<typeof Removal>;
    return { component: { ...component, retest, recalibrate, returned, flaws }, receipt: receiptOf(event) };
  },
});
