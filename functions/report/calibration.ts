// The numbers of one calibration, as both PDFs print them. Nothing is rounded.
import type { KeptNumber, Point, Term } from '../../shared/records/calibration/stored.ts';
import { isLimited, termsOf, type Calibrated } from '../../shared/records/calibration/terms.ts';
import { missingNumbersText } from '../../shared/records/calibration/wording.ts';
import { NONE, limitsText, valueText } from '../../shared/records/wording.ts';
import type { Column, Row, Sheet } from './sheet.ts';

const TERMS: Column[] = [
  ['Term', 0.24],
  ['Value', 0.34],
  ['Unit', 0.14],
  ['Limits', 0.28],
];

/** The single numbers in one table, then each vector and matrix in its own. */
export function printTerms(sheet: Sheet, calibration: Calibrated & { equation?: string }): void {
  if (calibration.equation) sheet.paragraph(`Equation: ${calibration.equation}`);
  const missing = missingNumbersText(calibration);
  if (missing) sheet.paragraph(missing, { ink: 'bad' });
  const terms = termsOf(calibration);
  const singles = terms.flatMap(({ name, value, unit = '', min, max }): Row[] =>
    Array.isArray(value) ? [] : [{ cells: [name, String(value), unit, limitsText({ min, max })] }],
  );
  if (singles.length > 0) sheet.table(TERMS, singles);
  for (const term of terms) {
    if (!Array.isArray(term.value)) continue;
    const isMatrix = Array.isArray(term.value[0]);
    const rows = (isMatrix ? term.value : [term.value]) as KeptNumber[][];
    sheet.heading(
      titleOf(term, isMatrix ? `${rows.length} × ${rows[0]!.length}, by rows` : undefined),
      8.5,
      50,
    );
    printGrid(sheet, rows, isMatrix);
  }
}

function titleOf(term: Term, shape?: string): string {
  const notes = [shape, term.unit && `in ${term.unit}`, isLimited(term) && `each ${limitsText(term)}`];
  return [term.name, ...notes].filter(Boolean).join(' · ');
}

/** Columns that do not fit side by side go into further tables. Places count from 0, as a failure names them. */
function printGrid(sheet: Sheet, numbers: KeptNumber[][], isMatrix: boolean): void {
  const rows = numbers.map((row) => row.map(String));
  const headings = rows[0]!.map((_, column) => `[${column}]`);
  const tables = Math.ceil(headings.length / sheet.columnsFor(rows.flat()));
  const each = Math.ceil(headings.length / tables);
  for (let from = 0; from < headings.length; from += each) {
    const part = (label: string, cells: string[]): string[] => [
      ...(isMatrix ? [label] : []),
      ...cells.slice(from, from + each),
    ];
    sheet.numberTable(
      part('', headings),
      rows.map((row, place) => ({ cells: part(`[${place}]`, row) })),
    );
  }
}

function judgement(isWithin?: boolean): string | undefined {
  return isWithin === undefined ? undefined : isWithin ? 'within' : 'OUTSIDE';
}

const POINTS: [heading: string, read: (point: Point) => unknown][] = [
  ['Reference', ({ reference }) => reference],
  ['As found', ({ as_found }) => as_found],
  ['As left', ({ as_left }) => as_left],
  ['Tolerance ±', ({ tolerance }) => tolerance],
  ['Uncertainty', ({ uncertainty }) => uncertainty],
  ['Found', ({ found_ok }) => judgement(found_ok)],
  ['Left', ({ left_ok }) => judgement(left_ok)],
];

/** A column that no point fills is left out. */
export function printPoints(sheet: Sheet, points: Point[]): void {
  const columns = POINTS.filter(([, read]) => points.some((point) => valueText(read(point)) !== NONE));
  sheet.numberTable(
    columns.map(([heading]) => heading),
    points.map((point) => ({
      cells: columns.map(([, read]) => valueText(read(point))),
      ink: point.found_ok === false || point.left_ok === false ? 'bad' : 'plain',
    })),
  );
}
