import * as z from 'zod';
import { QUALITY, WRITERS, defineEndpoint } from '../../shared/http/endpoint.ts';
import { HistoryEntry } from '../../shared/records/devices/device.ts';
import { historyEntry } from '../../shared/records/devices/entries.ts';
import { historyAdded, timeOfWrite } from '../../shared/records/devices/history-draft.ts';
import { DevicePath, HistorySubmission } from '../../shared/records/devices/submissions.ts';
import { Receipt, receiptOf } from '../../shared/records/events/event.ts';
import { refuseField } from '../../shared/records/refusal.ts';
import { blockersAtShipment } from '../../shared/store/devices/readiness.ts';
import { returnRemovedComponents } from '../../shared/store/devices/salvage.ts';
import { recordEvent } from '../../shared/store/devices/writes.ts';

export const addHistory = defineEndpoint({
  route: 'POST /device/{did}/history',
  summary: 'Add a history entry. Only quality and admin may UNHOLD.',
  roles: WRITERS,
  workload: 'station',
  recordsFailures: true,
  input: { path: DevicePath, body: HistorySubmission, mendedTo: HistorySubmission },
  output: { 201: z.strictObject({ history: HistoryEntry, receipt: Receipt }) },
  async handle(call) {
    const { path, body, key, store } = call;
    if (body.type === 'UNHOLD' && !QUALITY.includes(key.role)) {
      throw refuseField(
        403,
        'forbidden',
        'type',
        'A station cannot lift a hold. Use a quality or admin key.',
      );
    }
    const { event } = await recordEvent(call, path.did, async (device, context, batch) => {
      if (body.type === 'SHIP') {
        const stood = await blockersAtShipment(store.db, batch, path.did, timeOfWrite(device, context));
        return historyAdded(device, context, body, stood);
      }
      if ((body.type === 'SCRAP' || body.type === 'RETURN') && context.occurred_at) {
        const kind = body.type === 'SCRAP' ? 'scrap' : 'return';
        await returnRemovedComponents(
          store.db,
          batch,
          path.did,
          { ...timeOfWrite(device, context), kind },
          context.actor,
        );
      }
      return historyAdded(device, context, body, body.answers ? batch.readiness(path.did).blockers : []);
    });
    return { history: historyEntry(event), receipt: receiptOf(event) };
  },
});
