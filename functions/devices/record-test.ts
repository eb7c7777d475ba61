import * as z from 'zod';
import { WRITERS, defineEndpoint } from '../../shared/http/endpoint.ts';
import { TestEntry } from '../../shared/records/devices/device.ts';
import { testEntry } from '../../shared/records/devices/entries.ts';
import { DevicePath, TestSubmission } from '../../shared/records/devices/submissions.ts';
import { testRecorded } from '../../shared/records/devices/test-draft.ts';
import { Receipt, receiptOf } from '../../shared/records/events/event.ts';
import { tallyAfter } from '../../shared/store/devices/replay.ts';
import { recordEvent } from '../../shared/store/devices/writes.ts';
import { checkAttachments } from '../../shared/store/files.ts';

export const recordTest = defineEndpoint({
  route: 'POST /device/{did}/test',
  summary: 'Record a test result; it replaces any earlier one for that test.',
  roles: WRITERS,
  workload: 'station',
  recordsFailures: true,
  input: { path: DevicePath, body: TestSubmission, mendedTo: TestSubmission },
  output: { 201: z.strictObject({ test: TestEntry, receipt: Receipt }) },
  async handle(call) {
    const { body, flaws } = await checkAttachments(call.store.db, call.body);
    const run = await recordEvent(call, call.path.did, (present, context) =>
      testRecorded(present, { ...context, flaws: [...(context.flaws ?? []), ...flaws] }, body),
    );
    // The answer is this run's own verdict, also when it came late and a newer run stays in force.
    return {
      test: testEntry(run.event, await tallyAfter(call.store.db, run)),
      receipt: receiptOf(run.event),
    };
  },
});
