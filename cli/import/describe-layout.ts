import type { Layout } from '../../shared/formats/table/layout-schema.ts';
import { shortened } from '../../shared/records/text.ts';
import { formatTable, safeText } from '../terminal.ts';
import { count } from './progress.ts';

type Table = Layout['tables'][number];

const SHOWN_COLUMNS = 40;
const SHOWN_CELLS = 3;
const SHOWN_ROWS = 10;

/** How each table is read: a line for each column, and for each row that is no result. */
export function describeLayout({ tables }: Layout): string[] {
  return tables.flatMap((table) => {
    const sheet = table.sheet === undefined ? '' : `sheet ${safeText(JSON.stringify(table.sheet))}, `;
    const shape = `${table.holds ? 'calibrations, ' : ''}a ${table.shape === 'long' ? 'row' : 'column'} for each ${table.holds ? 'term' : 'measurement'}`;
    const lines = [...describeColumns(table), ...describeRows(table)];
    return [`${sheet}headings in row ${table.header_row}, ${shape}:`, ...lines.map((line) => `  ${line}`)];
  });
}

/** Only measurements are cut from a long list: every other role matters to every result. */
function describeColumns({ columns }: Table): string[] {
  const shown = columns.filter(({ role }, place) => place < SHOWN_COLUMNS || role !== 'measurements');
  const rows = shown.map(({ column, heading, role, unit, cells }) => [
    `#${column}`,
    shortened(heading, 60),
    unit ? `${role} (${unit})` : role,
    cells
      .slice(0, SHOWN_CELLS)
      .map((cell) => shortened(cell, 24))
      .join(' | '),
  ]);
  const lines = formatTable([['column', 'heading', 'read as', 'first cells'], ...rows]).split('\n');
  return [...lines, ...andMore(columns.length - shown.length, 'more measurement')];
}

function describeRows({ rows, more_rows = 0 }: Table): string[] {
  const shown = rows.slice(0, SHOWN_ROWS);
  return [
    ...shown.map(({ row, role, text }) =>
      safeText(`row ${row}, ${role.replace('_', ' ')}: ${shortened(text, 80)}`),
    ),
    ...andMore(rows.length - shown.length + more_rows, 'more row'),
  ];
}

function andMore(rest: number, what: string): string[] {
  return rest > 0 ? [`and ${count(rest, what)}`] : [];
}
