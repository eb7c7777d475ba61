import * as z from 'zod';
import { CalibrationState } from '../calibration/state.ts';
import { Actor } from '../events/actor.ts';
import { CalibrationFacts, ConcessionFacts, HistoryFacts, Identity, TestFacts } from '../events/facts.ts';
import { Count, Hash, Ordinal, Time } from '../fields.ts';
import { SeriesLine } from '../quality/series.ts';
import { OpenConcerns } from '../readiness/concern.ts';
import { Moment } from '../time/moment.ts';
import { Moves } from './moves.ts';
import { Tested } from './tested.ts';

/** A device document holds this many history entries; the events hold them all. */
export const HISTORY_KEPT = 100;

const origin = { ...Moment.shape, actor: Actor };

export const TestEntry = TestFacts.omit({
  device_type: true,
  device_type_version: true,
  outside_limits: true,
})
  .extend({
    attempts: Ordinal.meta({ description: 'Runs of this test that are not voided.' }),
    last_pass: Moment.nullable(),
    last_modified: Time.meta({ description: 'When this run occurred.' }),
    seq: Ordinal,
    actor: Actor,
  })
  .meta({ id: 'TestEntry' });
export type TestEntry = z.infer<typeof TestEntry>;

/** What a test's entry says of its other runs. */
export const Tally = z.strictObject({ attempts: Count, last_pass: Moment.nullable() });
export type Tally = z.infer<typeof Tally>;

export const Coefficient = CalibrationFacts.extend(origin).meta({ id: 'Coefficient' });
export type Coefficient = z.infer<typeof Coefficient>;

export const HistoryEntry = HistoryFacts.extend({
  ...origin,
  voided: z
    .strictObject({ ...origin, reason: z.string() })
    .optional()
    .meta({ description: 'The void that took its effect back.' }),
}).meta({ id: 'HistoryEntry' });
export type HistoryEntry = z.infer<typeof HistoryEntry>;

export const Approval = z
  .strictObject({
    signer: z.string(),
    meaning: z.string(),
    signed_at: Time,
    head: Hash,
    status: z.enum(['valid', 'superseded']),
    seq: Ordinal,
  })
  .meta({ id: 'Approval' });
export type Approval = z.infer<typeof Approval>;

export const Concession = ConcessionFacts.extend({ signed_at: Time, seq: Ordinal }).meta({
  id: 'Concession',
});
export type Concession = z.infer<typeof Concession>;

export const Device = Identity.extend({
  reference: z.boolean().meta({ description: 'A golden unit, which counts in no statistic.' }),
  created_at: Time,
  created_by: Actor,
  tests: z.array(TestEntry),
  coefficients: z.array(Coefficient),
  history: z.array(HistoryEntry).max(HISTORY_KEPT),
  history_count: Count,
  on_hold: z.boolean(),
  scrapped: z.boolean(),
  shipped: z.boolean().meta({ description: 'Shipped, and not returned since.' }),
  reworks: z
    .array(Moment.extend({ test_id: Ordinal }))
    .meta({ description: 'For each test that a REWORK named, the last that did.' }),
  approval: Approval.nullable(),
  concessions: z.array(Concession).meta({ description: 'Less those that were voided.' }),
  parent: z.string().nullable(),
  components: z.array(z.strictObject({ did: z.string(), ...origin })),
  changed: z
    .array(z.strictObject({ field: z.string(), timestamp: Time }))
    .meta({ description: 'When each field was last set. An earlier change that arrives late loses to it.' }),
  last_occurred_at: Time,
  last_recorded_at: Time,
  head: z.strictObject({ seq: Ordinal, hash: Hash }),
}).meta({ id: 'Device' });
export type Device = z.infer<typeof Device>;

/** A device with the bookkeeping that later events are applied by. No answer shows that part. */
export const DeviceState = Device.extend({
  open: OpenConcerns,
  /** One line for each of `tests`, in their order. */
  series: z.array(SeriesLine),
  tested: Tested,
  tracks: z.array(CalibrationState),
  moves: Moves,
});
export type DeviceState = z.infer<typeof DeviceState>;

export function shownDevice({ open, series, tested, tracks, moves, ...device }: DeviceState): Device {
  return device;
}

export const DeviceSummary = Device.pick({
  did: true,
  device_type: true,
  sid: true,
  lot: true,
  firmware_version: true,
  reference: true,
  approved_by: true,
  created_at: true,
  last_occurred_at: true,
  on_hold: true,
  scrapped: true,
  shipped: true,
  parent: true,
})
  .extend({
    ready: z.boolean(),
    has_concession: z.boolean().meta({ description: 'It has one, or a component at any depth has.' }),
    calibration_due: Time.nullable().meta({
      description: "The first expiry of its own calibrations and its components'.",
    }),
    approval_status: Approval.shape.status
      .nullable()
      .meta({ description: 'Null if nobody has signed, whoever `approved_by` names.' }),
  })
  .meta({ id: 'DeviceSummary' });
export type DeviceSummary = z.infer<typeof DeviceSummary>;
