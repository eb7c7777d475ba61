import * as z from 'zod';
import { defineEndpoint } from '../../shared/http/endpoint.ts';
import { ConcessionSubmission, deviceConceded } from '../../shared/records/devices/concession.ts';
import { Concession } from '../../shared/records/devices/device.ts';
import { concessionEntry } from '../../shared/records/devices/entries.ts';
import { DevicePath } from '../../shared/records/devices/submissions.ts';
import { Receipt, receiptOf } from '../../shared/records/events/event.ts';
import { recordEvent } from '../../shared/store/devices/writes.ts';
import { checkPassphrase } from '../../shared/store/keys/signers.ts';

export const concedeBlockers = defineEndpoint({
  route: 'POST /device/{did}/concessions',
  summary: 'Sign a concession, which closes the named blockers as they stand. No verdict changes.',
  roles: ['quality'],
  database: 'signer',
  input: { path: DevicePath, body: ConcessionSubmission },
  output: { 201: z.strictObject({ concession: Concession, receipt: Receipt }) },
  async handle(call) {
    const { path, body, key, store } = call;
    await checkPassphrase(store.db, key.name, body.passphrase, 'passphrase');
    const { event } = await recordEvent(call, path.did, (present, _, batch) =>
      deviceConceded(present, batch.readiness(path.did), key.name, body),
    );
    return { concession: concessionEntry(event), receipt: receiptOf(event) };
  },
});
