import * as z from 'zod';
import { Reason, Unit, caseless } from '../fields.ts';
import { Expected, MAX_MEASUREMENTS, MeasurementName, REPEATS, VALUE_TYPES } from '../results/measurement.ts';
import { isExact } from '../results/value.ts';
import type { Content } from './definitions.ts';
import { ORDERED, Range, byName, hasBound, isOrdered, range } from './sent-limits.ts';

export const TestPublication = z
  .strictObject({
    name: MeasurementName,
    procedure: Reason,
    pass_criterion: Reason,
    aliases: z
      .array(MeasurementName)
      .max(100)
      .nullish()
      .meta({ description: 'Its names in imported files.' }),
    measurements: z
      .array(
        Range.extend({
          unit: Unit.nullish(),
          equals: Expected.nullish(),
          type: caseless(VALUE_TYPES)
            .nullish()
            .meta({ description: 'Default: a number if it has limits or a unit.' }),
          repeats: caseless(REPEATS)
            .nullish()
            .meta({ description: 'Which readings of a repeated name are judged.' }),
          optional: z.boolean().nullish().meta({ description: 'It may be absent or skipped.' }),
        })
          .refine(isOrdered, ORDERED)
          .refine((limits) => (limits.equals ?? null) === null || !hasBound(limits), {
            path: ['equals'],
            message: 'cannot be combined with min or max',
          })
          .refine((limits) => limits.type !== 'text' || !hasBound(limits), {
            path: ['type'],
            message: 'is text, which cannot have a min or a max',
          })
          .refine(({ type, equals }) => type !== 'number' || isExact(equals ?? 0), {
            path: ['equals'],
            message: 'must be a number, as the type says',
          }),
      )
      .max(MAX_MEASUREMENTS)
      .superRefine(byName)
      .nullish()
      .meta({ description: 'Limits are inclusive.' }),
    informational: z
      .boolean()
      .nullish()
      .meta({ description: 'Its failure blocks only a device whose type requires the test.' }),
  })
  .meta({
    examples: [
      {
        name: 'Supply check',
        procedure: 'Power the board and measure the supply rail.',
        pass_criterion: '3.2 V to 3.4 V',
        measurements: [{ name: 'supply_voltage', unit: 'V', min: 3.2, max: 3.4 }],
      },
    ],
  });

export function testContent(test_id: number, body: z.infer<typeof TestPublication>): Content<'test'> {
  const measurements = (body.measurements ?? []).map((measurement) => ({
    ...range(measurement),
    unit: measurement.unit || undefined,
    equals: measurement.equals ?? undefined,
    type: measurement.type ?? undefined,
    repeats: measurement.repeats ?? undefined,
    optional: measurement.optional || undefined,
  }));
  const { name, procedure, pass_criterion } = body;
  const informational = body.informational || undefined;
  return {
    test_id,
    name,
    procedure,
    pass_criterion,
    aliases: body.aliases ?? [],
    measurements,
    informational,
  };
}
