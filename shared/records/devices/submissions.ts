// The bodies of writes to a device. An optional field may also be null.
import * as z from 'zod';
import { HISTORY_TYPES } from '../events/facts.ts';
import { Df, Did, Instant, Name, Notes, Ordinal, Reason, SentHash, Sid, caseless, line } from '../fields.ts';
import { MAX_MEASUREMENTS, MeasurementSubmission, RESULTS } from '../results/measurement.ts';
import { Answers } from './answers.ts';
import { Attributes } from './attributes.ts';

export const DevicePath = z.strictObject({ did: Did });

/** What every write to a device may say of itself. The middleware makes it into the stamp. */
export const DeviceWrite = z.strictObject({
  operator: Name.nullish().meta({
    description: 'Who operates the station. Other keys act in their own name.',
  }),
  occurred_at: Instant.nullish().meta({ description: 'When it happened on the line. Default: now.' }),
  imported: z
    .strictObject({ source: Name })
    .nullish()
    .meta({ description: 'Marks a record that quality or admin moves in from another system.' }),
});
export type DeviceWrite = z.infer<typeof DeviceWrite>;

/** A write to one device that exists. */
export const DeviceChange = DeviceWrite.extend({
  head: SentHash.nullish().meta({
    description:
      'The `head.hash` that the sender saw. If the record has moved on, the answer is 409 `stale_head`.',
  }),
});

/** `[]` says that none is needed. The default applies only if neither is sent. */
export const DueAgainSubmission = z.strictObject({
  retest: z.array(Ordinal).max(1000).nullish().meta({ description: 'The tests that must pass again.' }),
  recalibrate: z.array(Df).max(1000).nullish().meta({ description: 'The data formats to calibrate again.' }),
});

/** A check that a member is sent only with the `type` or `action` that takes it. An empty list says nothing. */
export function belongsTo<T>(
  member: keyof T & string,
  owner: string,
  isOwner: (body: T) => boolean,
): z.core.$ZodCheck<T> {
  return z.refine<T>((body) => isOwner(body) || [body[member] ?? []].flat().length === 0, {
    path: [member],
    message: `belongs to ${owner} only`,
  });
}

const changeable = {
  sid: Sid.nullish().meta({ description: 'The site id: where the device is, or is to be, installed.' }),
  lot: Name.nullish(),
  firmware_version: Name.nullish(),
  attributes: Attributes.nullish(),
  reference: z
    .boolean()
    .nullish()
    .meta({ description: 'True for a golden unit, which counts in no statistic.' }),
};

export const DeviceSubmission = DeviceWrite.extend({
  did: Did,
  device_type: Name,
  prepared_by: Name,
  approved_by: Name.nullish(),
  ...changeable,
}).meta({
  examples: [{ did: '15-03-55-87', device_type: 'strain_gauge', prepared_by: 'op-17', sid: '0A-1F' }],
});
export type DeviceSubmission = z.infer<typeof DeviceSubmission>;

export const AmendmentSubmission = DeviceChange.extend({
  reason: Reason,
  device_type: Name.nullish().meta({
    description: 'Corrects a wrong type. Its limits judge the passes again.',
  }),
  ...changeable,
})
  .refine(
    ({ device_type, sid, lot, firmware_version, attributes, reference }) =>
      [device_type ?? undefined, sid, lot, firmware_version, attributes ?? undefined, reference].some(
        (value) => value !== undefined,
      ),
    'changes nothing; send device_type, sid, lot, firmware_version, attributes or reference',
  )
  .meta({
    description: 'Null clears a field. Attributes are merged by name, and null removes one.',
    examples: [{ reason: 'Firmware updated', firmware_version: '2.1.0' }],
  });
export type AmendmentSubmission = z.infer<typeof AmendmentSubmission>;

export const WorkSubmission = DeviceChange.extend({
  equipment: z
    .union([Name, z.array(Name).max(100)], { error: 'must be an instrument id, or a list of up to 100' })
    .nullish(),
  notes: Notes.nullish(),
  attachments: z
    .array(
      z.strictObject({
        name: line(500),
        sha256: SentHash,
        media_type: Name.nullish(),
        size: z.int().min(0).nullish(),
        stored: z.boolean().nullish().meta({ description: 'False for a file that stays at the station.' }),
      }),
    )
    .max(1000)
    .nullish(),
});
export type WorkSubmission = z.infer<typeof WorkSubmission>;

export const TestSubmission = WorkSubmission.extend({
  test_id: Ordinal,
  version: Ordinal.nullish().meta({ description: 'Default: the version in force at occurred_at.' }),
  result: caseless(RESULTS).nullish(),
  measurements: z.array(MeasurementSubmission).max(MAX_MEASUREMENTS).nullish(),
}).meta({
  examples: [
    {
      test_id: 5,
      operator: 'op-17',
      equipment: ['DMM-04'],
      measurements: [{ name: 'supply_voltage', value: 3.31, unit: 'V' }],
    },
  ],
});
export type TestSubmission = z.infer<typeof TestSubmission>;

export const HistorySubmission = DeviceChange.extend({
  type: caseless(HISTORY_TYPES),
  notes: Reason,
  ...DueAgainSubmission.shape,
  test_id: Ordinal.nullish().meta({
    description: 'On FAIL: the test whose pass answers it. Default: the test whose failure is in force.',
  }),
  answers: Answers.nullish(),
})
  .check(
    belongsTo('retest', 'a REWORK', ({ type }) => type === 'REWORK'),
    belongsTo('recalibrate', 'a REWORK', ({ type }) => type === 'REWORK'),
    belongsTo('test_id', 'a FAIL', ({ type }) => type === 'FAIL'),
    belongsTo('answers', 'an UNHOLD or a REWORK', ({ type }) => type === 'UNHOLD' || type === 'REWORK'),
  )
  .meta({
    description:
      'A REWORK with neither `retest` nor `recalibrate` names the open failures or, with none, all that the type requires.',
    examples: [{ type: 'REWORK', notes: 'Resoldered U3.', retest: [5], operator: 'op-17' }],
  });
export type HistorySubmission = z.infer<typeof HistorySubmission>;

export const CorrectionSubmission = DeviceChange.extend({ seq: Ordinal, reason: Reason }).meta({
  examples: [{ seq: 2, reason: 'The wrong device was on the fixture.' }],
});
export type CorrectionSubmission = z.infer<typeof CorrectionSubmission>;
