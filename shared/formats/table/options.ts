import * as z from 'zod';

/** The roles that only a table of calibrations has. */
export const CALIBRATION_ROLES = [
  'df',
  'quantity',
  'valid_until',
  'conditions',
  'reference',
  'as_found',
  'as_left',
  'tolerance',
  'uncertainty',
] as const;
export type CalibrationRole = (typeof CALIBRATION_ROLES)[number];

/** What a column can be. `measurements` is a measurement's or a term's own column, and `ignore` one that is left out. */
export const ROLES = [
  'did',
  'test_id',
  'test',
  'occurred_at',
  'date',
  'time',
  'operator',
  'station',
  'result',
  'measurement',
  'value',
  'unit',
  'step',
  'min',
  'max',
  'equipment',
  'notes',
  'measurements',
  'ignore',
  ...CALIBRATION_ROLES,
] as const;
export type Role = (typeof ROLES)[number];

const Heading = z.string().trim().min(1).max(500);
const Words = z.string().min(1).max(500);

export const Columns = z
  .partialRecord(z.enum(ROLES), z.union([Heading, z.array(Heading).max(10_000)]))
  .describe('For each role, a heading or a list of headings. "#3" names the third column.');
export type Columns = z.infer<typeof Columns>;

/** The options that only a table takes, as JSON values. */
export const TABLE_OPTIONS = {
  columns: Columns.optional(),
  header_row: z.int().min(1).optional().describe('The row that holds the headings, counted from 1.'),
  sheet: z.string().min(1).max(200).optional().describe('The one sheet of a workbook to read.'),
  pass: Words.optional().describe('The words that mean a pass, separated by commas.'),
  fail: Words.optional().describe('The words that mean a failure, separated by commas.'),
};
