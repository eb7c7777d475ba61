// What the events of a device say. Each is complete: it reads the same after the catalogue changes.
import * as z from 'zod';
import { Conditions, Point, Term, TermValue } from '../calibration/stored.ts';
import { Df, Hash, Ordinal, StoredSid, Time } from '../fields.ts';
import { Measurement, RESULTS, Result } from '../results/measurement.ts';

export const HISTORY_TYPES = [
  'INFO',
  'NOTE',
  'FAIL',
  'REWORK',
  'HOLD',
  'UNHOLD',
  'SCRAP',
  'SHIP',
  'RETURN',
] as const;
export type HistoryType = (typeof HISTORY_TYPES)[number];

export const Attachment = z.strictObject({
  name: z.string(),
  sha256: Hash,
  media_type: z.string().optional(),
  size: z.int().min(0).optional(),
  stored: z.boolean().optional().meta({ description: 'False when the bytes stayed at the station.' }),
});
export type Attachment = z.infer<typeof Attachment>;

export const Blocker = z
  .strictObject({
    id: z
      .string()
      .meta({ description: 'Names it in an answer. It stays the same while the blocker stands.' }),
    code: z.enum([
      'test_missing',
      'test_failed',
      'test_outdated',
      'retest_required',
      'calibration_missing',
      'on_hold',
      'scrapped',
      'component_not_ready',
      'failure_unresolved',
      'returned',
      'component_missing',
      'calibration_failed',
      'calibration_expired',
    ]),
    detail: z.string(),
    test_id: Ordinal.optional(),
    df: Df.optional(),
    did: z.string().optional(),
    device_type: z.string().optional(),
    seq: Ordinal.optional().meta({ description: 'The event that it rests on.' }),
    failed: z.array(z.string()).optional().meta({ description: 'The measurements or terms at fault.' }),
    failed_at: z
      .array(z.strictObject({ name: z.string(), step: z.string().optional() }))
      .optional()
      .meta({ description: 'If any of those was measured in a step: each reading at fault.' }),
    notes: z.string().optional(),
    author: z.string().optional(),
  })
  .meta({ id: 'Blocker' });
export type Blocker = z.infer<typeof Blocker>;

/** Formats 1 and 2 gave no ids. */
const BlockerAtShipment = Blocker.partial({ id: true }).meta({ id: 'BlockerAtShipment' });

export const Imported = z
  .strictObject({ source: z.string(), operator: z.string().optional(), station: z.string().optional() })
  .meta({ description: 'Where the record came from, and whom it named there.' });
export type Imported = z.infer<typeof Imported>;

const Fact = z.strictObject({ imported: Imported.optional() });

export const ClockNote = z
  .strictObject({
    ahead_ms: z
      .int()
      .optional()
      .meta({ description: "How far the sender's clock was ahead, if over 5 minutes off." }),
    latest: Time.optional().meta({ description: 'The latest that a bare date or a repeated hour can mean.' }),
  })
  .meta({ description: 'Why `occurred_at` may be wrong.' });
export type ClockNote = z.infer<typeof ClockNote>;

export const Flaw = z.strictObject({ code: z.string(), detail: z.string() }).meta({
  id: 'Flaw',
  description: 'What would have refused the request, had it not told of a failure.',
});
export type Flaw = z.infer<typeof Flaw>;

/** Facts that can tell of a failure are recorded even if their clock or their request is at fault. */
const reservations = { clock: ClockNote.optional(), flaws: z.array(Flaw).optional() };

const Work = Fact.extend({
  equipment: z.array(z.string()),
  overdue_equipment: z
    .array(z.string())
    .optional()
    .meta({ description: 'Registered instruments that were past their calibration date.' }),
  notes: z.string().optional(),
  attachments: z.array(Attachment).optional(),
});

const Attributes = z.record(z.string(), z.unknown());

export const Identity = Fact.extend({
  did: z.string().min(1),
  sid: StoredSid.nullable(),
  device_type: z.string().min(1),
  prepared_by: z.string(),
  approved_by: z.string().nullable(),
  lot: z.string().nullable(),
  firmware_version: z.string().nullable(),
  attributes: Attributes,
  reference: z.literal(true).optional(),
});

const Places = z.array(z.int().min(0)).meta({ description: "Places in a run's `measurements`, from 0." });

export const Amendment = Fact.extend({
  reason: z.string(),
  sid: StoredSid.nullish(),
  lot: z.string().nullish(),
  firmware_version: z.string().nullish(),
  attributes: Attributes.optional(),
  reference: z.boolean().optional(),
  device_type: z.string().optional(),
  device_type_version: Ordinal.optional().meta({
    description: 'The version of a new type that judged the passes again.',
  }),
  outdated_results: z
    .array(Ordinal)
    .optional()
    .meta({ description: 'The `seq` of each pass that is outside the limits that apply.' }),
  judged_again: z
    .array(z.strictObject({ seq: Ordinal, device_type_version: Ordinal, outside_limits: Places.optional() }))
    .optional()
    .meta({
      description: "Each run that misses a new type's limits, or was made under an older version of it.",
    }),
});

export const TestFacts = Work.extend({
  test_id: Ordinal,
  version: Ordinal,
  name: z.string(),
  procedure: z.string(),
  pass_criterion: z.string(),
  device_type: z.string(),
  device_type_version: Ordinal,
  result: Result,
  reported_result: z.enum(RESULTS).nullable(),
  measurements: z.array(Measurement),
  informational: z.literal(true).optional().meta({ description: 'As that version of the test was.' }),
  outdated: z
    .literal(true)
    .optional()
    .meta({ description: 'It passed replaced limits, and lacks a value or is outside those in force.' }),
  outside_limits: Places.optional().meta({
    description:
      'Of a run that replaced limits judged, and that misses those in force: the values outside them.',
  }),
  ...reservations,
});

export const CalibrationFacts = Work.extend({
  df: Df,
  quantity: z.string(),
  coefficient: z.number().optional().meta({
    description: 'Absent from a set, as is `offset`, and from a failure that sent no usable number.',
  }),
  offset: z.number().optional(),
  values: z.record(z.string(), TermValue).optional().meta({ description: 'Of a set: every term.' }),
  unit: z.string(),
  quantity_version: Ordinal.optional(),
  terms: z.array(Term).optional().meta({ description: 'As that version defined and limited them.' }),
  equation: z.string().optional(),
  result: z
    .enum(['PASS', 'FAIL'])
    .optional()
    .meta({ description: 'Absent if there was no limit and no tolerance to judge by.' }),
  failures: z.array(z.string()).optional(),
  points: z.array(Point).optional(),
  conditions: Conditions.optional(),
  valid_until: Time.optional(),
  ...reservations,
});

const dueAgain = {
  retest: z.array(Ordinal).optional().meta({ description: 'The tests that must pass again.' }),
  recalibrate: z
    .array(Df)
    .optional()
    .meta({ description: 'The data formats that must be calibrated again.' }),
};

export const HistoryFacts = Fact.extend({
  type: z.enum(HISTORY_TYPES),
  notes: z.string(),
  ...dueAgain,
  test_id: Ordinal.nullish().meta({
    description: 'On FAIL: the test whose pass answers it. Null: all required.',
  }),
  answers: z.array(z.string()).optional().meta({ description: 'The ids of the blockers that it closed.' }),
  blockers: z
    .array(BlockerAtShipment)
    .optional()
    .meta({ description: 'On SHIP: what stood against shipping.' }),
  ...reservations,
});

export const VoidFacts = Fact.extend({
  seq: Ordinal,
  reason: z.string(),
  type: z.enum(['test.recorded', 'calibration.recorded', 'history.added', 'device.conceded']),
  test_id: Ordinal.optional(),
  df: Df.optional(),
});

export const ApprovalFacts = Fact.extend({ signer: z.string(), meaning: z.string(), head: Hash });

export const ConcessionFacts = Fact.extend({
  signer: z.string(),
  reference: z.string(),
  reason: z.string(),
  head: Hash,
  answers: z.array(z.string()),
  blockers: z.array(Blocker).meta({ description: 'Those that `answers` names, as they stood.' }),
  device_type: z.string(),
  device_type_version: Ordinal,
});

export const Placement = Fact.extend({
  parent: z.string(),
  component: z.string(),
  notes: z.string().optional(),
});

export const Removal = Placement.extend({
  ...dueAgain,
  by_default: z
    .literal(true)
    .optional()
    .meta({ description: 'It asks for all that the assembly had passed.' }),
  returned: z
    .literal(true)
    .optional()
    .meta({ description: 'It came out of a scrapped or returned assembly.' }),
  ...reservations,
});

export const ComponentChange = Fact.extend({
  parent: z.string().meta({ description: 'The assembly whose event this is.' }),
  component: z.string().meta({ description: 'The device that was worked on, at any depth below it.' }),
  head: z
    .strictObject({ seq: Ordinal, hash: Hash })
    .meta({ description: "The component's last event of that work." }),
  removal: Removal.pick({ component: true, notes: true, retest: true, recalibrate: true, by_default: true })
    .optional()
    .meta({ description: 'The work was a removal: what came out, and what that asks of this assembly.' }),
  clock: reservations.clock,
});
