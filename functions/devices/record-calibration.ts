import * as z from 'zod';
import { WRITERS, defineEndpoint } from '../../shared/http/endpoint.ts';
import { quoteLongNumbers } from '../../shared/records/calibration/digits.ts';
import { calibrationRecorded } from '../../shared/records/calibration/draft.ts';
import { CalibrationFields, CalibrationSubmission } from '../../shared/records/calibration/submission.ts';
import { Coefficient } from '../../shared/records/devices/device.ts';
import { coefficientEntry } from '../../shared/records/devices/entries.ts';
import { DevicePath } from '../../shared/records/devices/submissions.ts';
import { Receipt, receiptOf } from '../../shared/records/events/event.ts';
import { recordEvent } from '../../shared/store/devices/writes.ts';
import { checkAttachments } from '../../shared/store/files.ts';

export const recordCalibration = defineEndpoint({
  route: 'POST /device/{did}/calibration',
  summary: 'Record a coefficient or a whole set; it replaces any earlier one for that data format.',
  roles: WRITERS,
  workload: 'station',
  recordsFailures: true,
  input: {
    path: DevicePath,
    body: CalibrationSubmission,
    mendedTo: CalibrationFields,
    beforeParsing: quoteLongNumbers,
  },
  output: { 201: z.strictObject({ calibration: Coefficient, receipt: Receipt }) },
  async handle(call) {
    const { body, flaws } = await checkAttachments(call.store.db, call.body);
    const { event } = await recordEvent(call, call.path.did, (present, context) =>
      calibrationRecorded({ ...context, flaws: [...(context.flaws ?? []), ...flaws] }, body, present),
    );
    return { calibration: coefficientEntry(event), receipt: receiptOf(event) };
  },
});
