// What may be published as a quantity, and what it becomes.
import * as z from 'zod';
import type { Bounds } from '../calibration/stored.ts';
import { Name, Notes, Numeric, Unit, distinctBy, line } from '../fields.ts';
import { refuseField } from '../refusal.ts';
import { findQuantity, type Catalog } from './catalog.ts';
import type { Content } from './definitions.ts';
import { ORDERED } from './sent-limits.ts';

export const MAX_TERMS = 500;
export const MAX_SET_NUMBERS = 20_000;
const MAX_VALID_DAYS = 36_525;

const bounds = { min: Numeric.nullish(), max: Numeric.nullish() };
type SentBounds = { min?: number | null; max?: number | null };
const isOrdered = ({ min, max }: SentBounds): boolean => (min ?? -Infinity) <= (max ?? Infinity);

const SentBounds = z.strictObject(bounds).refine(isOrdered, ORDERED);

const SentTerm = z
  .strictObject({
    name: line(100).refine(
      (name) => !/^\$|^_bsontype$|^__proto__$/.test(name),
      'is a reserved name; it must not start with $, or be _bsontype or __proto__',
    ),
    shape: z
      .array(z.int().min(1).max(MAX_SET_NUMBERS))
      .max(2)
      .nullish()
      .meta({ description: '[7] is a vector, and [6, 6] a matrix, by rows.' }),
    unit: Unit.nullish(),
    ...bounds,
  })
  .refine(isOrdered, ORDERED);

const SentTerms = z
  .array(SentTerm)
  .max(MAX_TERMS)
  .superRefine(distinctBy(({ name }) => name))
  .refine(
    (terms) =>
      terms.reduce((sum, { shape }) => sum + (shape?.[0] ?? 1) * (shape?.[1] ?? 1), 0) <= MAX_SET_NUMBERS,
    `must hold at most ${MAX_SET_NUMBERS} numbers in all`,
  );

export const QuantityPublication = z
  .strictObject({
    quantity: Name,
    unit: Unit,
    description: Notes.nullish(),
    terms: SentTerms.nullish().meta({ description: 'Makes it a set, whose calibrations send `values`.' }),
    equation: Notes.nullish().meta({ description: 'Text for people. The service computes nothing by it.' }),
    limits: z
      .strictObject({ coefficient: SentBounds.nullish(), offset: SentBounds.nullish() })
      .nullish()
      .meta({ description: 'Of a plain quantity. A set has them in its terms.' }),
    valid_days: z
      .int()
      .min(1)
      .max(MAX_VALID_DAYS)
      .nullish()
      .meta({ description: 'How long a calibration with no `valid_until` is valid.' }),
    tolerance: Numeric.refine((size) => size >= 0, 'must not be negative')
      .nullish()
      .meta({
        description:
          "How far from its `reference` a point may be left, in `unit`. A point's own may be tighter.",
      }),
  })
  .meta({ examples: [{ quantity: 'strain', unit: 'µε' }] });

export function quantityContent(
  catalog: Catalog,
  df: number,
  body: z.infer<typeof QuantityPublication>,
): Content<'quantity'> {
  const holder = findQuantity(catalog, body.quantity);
  if (holder && holder.df !== df) {
    const detail = `"${holder.quantity}" is the name of data format ${holder.df}. Choose another name.`;
    throw refuseField(409, 'quantity_taken', 'quantity', detail);
  }
  const terms = body.terms?.map(({ name, shape, unit, ...sent }) => ({
    name,
    shape: shape?.length ? shape : undefined,
    unit: unit || undefined,
    ...boundsOf(sent),
  }));
  const [coefficient, offset] = [boundsOf(body.limits?.coefficient), boundsOf(body.limits?.offset)];
  const limits = (coefficient ?? offset) && { coefficient, offset };
  if (terms?.length && limits) {
    const detail = 'A set has no coefficient and offset to limit. Give min and max in its terms.';
    throw refuseField(400, 'invalid_request', 'limits', detail);
  }
  return {
    df,
    quantity: body.quantity,
    unit: body.unit,
    description: body.description ?? undefined,
    terms: terms?.length ? terms : undefined,
    equation: body.equation || undefined,
    limits,
    valid_days: body.valid_days ?? undefined,
    tolerance: body.tolerance ?? undefined,
  };
}

function boundsOf(sent?: SentBounds | null): Bounds | undefined {
  const [min, max] = [sent?.min ?? undefined, sent?.max ?? undefined];
  return (min ?? max) === undefined ? undefined : { min, max };
}
