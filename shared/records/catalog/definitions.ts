import * as z from 'zod';
import { Bounds, Term } from '../calibration/stored.ts';
import { Actor } from '../events/actor.ts';
import { Df, Ordinal, Time } from '../fields.ts';
import { Limits, MeasurementDefinition } from '../results/measurement.ts';

/** What each kind of catalogue event says. The kind's name is its event's type, less `.published`. */
export const PUBLISHED = {
  quantity: z.strictObject({
    df: Df,
    version: Ordinal,
    quantity: z.string(),
    unit: z.string(),
    description: z.string().optional(),
    terms: z.array(Term).optional(),
    equation: z.string().optional(),
    limits: z.strictObject({ coefficient: Bounds.optional(), offset: Bounds.optional() }).optional(),
    valid_days: Ordinal.optional(),
    tolerance: z.number().optional(),
  }),
  test: z.strictObject({
    test_id: Ordinal,
    version: Ordinal,
    name: z.string(),
    procedure: z.string(),
    pass_criterion: z.string(),
    aliases: z.array(z.string()),
    measurements: z.array(MeasurementDefinition),
    informational: z.literal(true).optional(),
  }),
  device_type: z.strictObject({
    name: z.string(),
    version: Ordinal,
    description: z.string().optional(),
    required_tests: z.array(
      z.strictObject({
        test_id: Ordinal,
        min_version: Ordinal.optional(),
        min_type_version: Ordinal.optional(),
        limits: z.array(Limits.extend({ unit: z.string().optional() })).optional(),
      }),
    ),
    required_calibrations: z.array(Df),
    required_components: z.array(z.strictObject({ device_type: z.string(), count: Ordinal })).optional(),
  }),
  equipment: z.strictObject({
    id: z.string(),
    version: Ordinal,
    description: z.string(),
    calibrated_at: Time,
    calibration_due: Time,
  }),
  import_profile: z.strictObject({
    name: z.string(),
    version: Ordinal,
    description: z.string().optional(),
    headings: z.array(z.string()),
    columns: z.record(z.string(), z.union([z.string(), z.array(z.string())])).optional(),
    test_id: Ordinal.optional(),
    df: Df.optional(),
    quantity: z.string().optional(),
    device_type: z.string().optional(),
    operator: z.string().optional(),
    tz: z.string().optional(),
    date_order: z.string().optional(),
    decimal: z.string().optional(),
    encoding: z.string().optional(),
    header_row: z.int().min(1).optional(),
    sheet: z.string().optional(),
    pass: z.string().optional(),
    fail: z.string().optional(),
  }),
};

const publication = { published_at: Time, published_by: Actor };

export const Quantity = PUBLISHED.quantity.extend(publication).meta({ id: 'Quantity' });
export const TestDefinition = PUBLISHED.test.extend(publication).meta({ id: 'TestDefinition' });
export const DeviceType = PUBLISHED.device_type.extend(publication).meta({ id: 'DeviceType' });
export const Instrument = PUBLISHED.equipment.extend(publication).meta({ id: 'Instrument' });
export const ImportProfile = PUBLISHED.import_profile.extend(publication).meta({ id: 'ImportProfile' });

export type Quantity = z.infer<typeof Quantity>;
export type TestDefinition = z.infer<typeof TestDefinition>;
export type DeviceType = z.infer<typeof DeviceType>;
export type Instrument = z.infer<typeof Instrument>;
export type ImportProfile = z.infer<typeof ImportProfile>;

export interface Definitions {
  quantity: Quantity;
  test: TestDefinition;
  device_type: DeviceType;
  equipment: Instrument;
  import_profile: ImportProfile;
}
export type Kind = keyof Definitions;

/** A definition before it has a version. */
export type Content<K extends Kind> = Omit<Definitions[K], 'version' | 'published_at' | 'published_by'>;
