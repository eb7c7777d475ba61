// The body of a calibration, as it is sent.
import * as z from 'zod';
import { Attributes } from '../devices/attributes.ts';
import { WorkSubmission } from '../devices/submissions.ts';
import { Df, Name, Notes, Numeric, Unit, dateOrInstant } from '../fields.ts';
import { keptNumber } from './digits.ts';
import type { KeptNumber, TermValue } from './stored.ts';

export const MAX_POINTS = 1000;

const NOT_A_NUMBER = 'must be a finite number';

const SentNumber = z
  .union([z.number(), z.string()], {
    error: ({ input }) => (input === undefined ? 'is required' : NOT_A_NUMBER),
  })
  .transform((sent, context): KeptNumber => {
    const kept = typeof sent === 'number' ? sent : keptNumber(sent);
    if (kept === undefined) context.addIssue(NOT_A_NUMBER);
    return kept ?? z.NEVER;
  })
  .meta({ description: 'A number, which may be sent as text. No digit is lost.' });

const SentSize = SentNumber.refine((size) => !(Number(size) < 0), 'must not be negative');

/** Whether it has the shape of its term is the quantity's to say. */
const SentValue = z
  .unknown()
  .transform((sent, context): TermValue => {
    const read = (each: unknown, path: number[]): unknown => {
      if (Array.isArray(each) && path.length < 2) return each.map((inner, at) => read(inner, [...path, at]));
      const kept = typeof each === 'number' ? each : typeof each === 'string' ? keptNumber(each) : undefined;
      if (kept === undefined && context.issues.length < 10)
        context.addIssue({ code: 'custom', path, message: NOT_A_NUMBER });
      return kept;
    };
    return read(sent, []) as TermValue;
  })
  .meta({ description: 'A number, a list of numbers, or a list of rows. A number may be sent as text.' });

const SentPoint = z.strictObject({
  reference: SentNumber,
  as_found: SentNumber.nullish().meta({ description: 'Left out on a first calibration.' }),
  as_left: SentNumber,
  tolerance: SentSize.nullish().meta({ description: 'How far from `reference` a reading may be.' }),
  uncertainty: SentSize.nullish(),
});
export type SentPoint = z.infer<typeof SentPoint>;

/** A failure is recorded even if its numbers are not all there. */
export const CalibrationFields = WorkSubmission.extend({
  df: Df.nullish(),
  quantity: Name.nullish(),
  coefficient: Numeric.nullish(),
  offset: Numeric.nullish(),
  values: z
    .record(z.string(), SentValue)
    .nullish()
    .meta({ description: 'Every term of a set, in place of `coefficient` and `offset`.' }),
  unit: Unit.nullish(),
  points: z.array(SentPoint).max(MAX_POINTS).nullish(),
  conditions: z.union([Notes, Attributes], { error: 'must be text, or an object of up to 64 KB' }).nullish(),
  valid_until: dateOrInstant('23:59:59.999').nullish(),
});

export const CalibrationSubmission = CalibrationFields.superRefine(
  (body, context) => {
    const complain = (field: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [field], message });
    if ((body.df ?? body.quantity ?? null) === null) complain('df', 'is required, unless quantity is sent');
    for (const field of ['coefficient', 'offset'] as const) {
      const isSent = (body[field] ?? null) !== null;
      if (body.values && isSent) complain(field, 'cannot be sent with values');
      if (!body.values && !isSent) complain(field, 'is required, unless values is sent');
    }
  },
  // Also beside other faults, so that one refusal names them all.
  { when: ({ value }) => typeof value === 'object' && value !== null && !Array.isArray(value) },
).meta({
  examples: [
    { df: 17, coefficient: 1.0021, offset: -0.4, operator: 'op-17' },
    { df: 40, values: { a: 1.2e-7, b: -0.1162, c: 1024.3 }, valid_until: '2030-03-01', operator: 'op-17' },
  ],
});
export type CalibrationSubmission = z.infer<typeof CalibrationSubmission>;
