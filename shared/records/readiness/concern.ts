// What a device keeps of the facts that stand against it. concerns.ts has the rules that open and close them.
import * as z from 'zod';
import { Df, Ordinal, Time } from '../fields.ts';
import { ClockedTime, UncertainFailure } from '../time/clocks.ts';

export const CONCERN_KINDS = [
  'test_failure',
  'outside_limits',
  'calibration_failure',
  'calibration_order',
  'retest',
  'fail_entry',
  'return',
  'hold',
  'scrap',
] as const;
export type ConcernKind = (typeof CONCERN_KINDS)[number];

/** A test, or a data format. */
const subject = { test_id: Ordinal.optional(), df: Df.optional() };
const by_quality = z.literal(true).optional();

export const Concern = UncertainFailure.extend({
  kind: z.enum(CONCERN_KINDS),
  ...subject,
  author: z.string(),
  by_quality,
  notes: z.string().optional(),
  /** The readings that failed, and that no pass has measured since. */
  failed: z.array(z.string()).optional(),
  /** A pass has followed, and only `failed` keeps the concern open. */
  retested: z.literal(true).optional(),
  /** The failed calibration whose numbers this one repeats. */
  repeats: Ordinal.optional(),
  /** Of a failed calibration that arrived late: the one in force, which has the same numbers. */
  kept_by: Ordinal.optional(),
  /** The component whose removal asks for a retest, or the assembly that a returned component came out of. */
  relative: z.string().optional(),
  /** Present if all that the type requires must be done again: what has been so far. The catalogue says if it is enough. */
  redone: z.strictObject({ tests: z.array(Ordinal), calibrations: z.array(Df) }).optional(),
});
export type Concern = z.infer<typeof Concern>;

/** A pass, or a calibration that did not fail. With no subject, a rework that answers `FAIL` entries. */
export const Cure = ClockedTime.extend({
  ...subject,
  by_quality,
  /** Of a pass: the version of the device's type whose limits it is known to keep. */
  type_version: Ordinal.optional(),
});
export type Cure = z.infer<typeof Cure>;

export const OpenConcerns = z.strictObject({
  concerns: z.array(Concern),
  /** The latest for each subject. A concern that arrives late is compared with these, and not with the chain. */
  cures: z.array(Cure),
  /** The `seq` of the last removal of a component. */
  last_removal: Ordinal.optional(),
  /** What the latest removal that asked for all that had passed opens for a pass that arrives late. */
  swap: Concern.optional(),
  /** The last `SHIP`, unless a `RETURN` may have followed it. The types as they were `at` that time judge the device. */
  shipment: ClockedTime.extend({ at: Time }).optional(),
});
export type OpenConcerns = z.infer<typeof OpenConcerns>;

export const NOTHING_OPEN: OpenConcerns = { concerns: [], cures: [] };

export type Subject = Pick<Concern, 'test_id' | 'df'>;

export function isSameSubject(a: Subject, b: Subject): boolean {
  return a.test_id === b.test_id && a.df === b.df;
}
