import { shortened } from '../../records/text.ts';
import { filled, withoutBrackets, writtenRange } from './cells.ts';
import type { Layout } from './layout-schema.ts';
import type { OtherRow, Table } from './layout.ts';

export const SHOWN = { cells: 3, rows: 50, tables: 50, columns: 2000, text: 200 };

/** Every row of a table's sections that is neither its header nor a result. */
export function otherRows({ sections, others, rows, isLeftOut }: Table): OtherRow[] {
  const around = sections.flatMap((section) => [
    ...[...section.above, ...section.below].map(({ row, properties }) => ({
      row,
      role: properties.length > 0 ? 'property' : 'title',
      section,
    })),
    ...section.repeats.map((row) => ({ row, role: 'header', section })),
  ]);
  const unused = isLeftOut ? rows.map((row) => ({ row, role: 'left_out', section: row.section })) : [];
  return [...around, ...others, ...unused].sort((a, b) => a.row.line - b.row.line);
}

/** The layout as the answer shows it. */
export function describeLayout(tables: Table[]): Layout {
  return { tables: tables.slice(0, SHOWN.tables).map(describeTable) };
}

function describeTable(table: Table): Layout['tables'][number] {
  const { sheet, header, columns, slots, isLong, isLeftOut } = table;
  const short = (text: string): string => shortened(text, SHOWN.text);
  const { units, range } = table.rows[0]?.specs ?? {};
  const about = new Map<number | undefined, { name: string; unit?: string }>();
  for (const { headed, value = -1, unit, min, max, result } of isLeftOut ? [] : slots) {
    if (!headed) continue;
    const name = short(headed.name);
    for (const place of [unit, min, max, result]) about.set(place, { name });
    const stated =
      withoutBrackets(units?.cells[value] ?? '') || writtenRange(range?.cells[value] ?? '')?.unit;
    const shown = headed.unit ?? stated;
    about.set(value, shown ? { name, unit: short(shown) } : { name });
  }

  const second = header.rows.slice(1).map((row) => ({ row, role: 'header' }));
  const others = [...second, ...otherRows(table)];
  const first = table.rows.slice(0, SHOWN.cells);
  return {
    ...(sheet.name !== undefined && { sheet: sheet.name }),
    header_row: header.rows[0]!.line,
    shape: isLong ? 'long' : 'wide',
    columns: columns.slice(0, SHOWN.columns).map(({ place, heading, role = 'ignore' }) => ({
      column: place + 1,
      heading: shortened(heading, 500),
      role: isLeftOut ? 'ignore' : role,
      ...about.get(place),
      cells: first.map(({ cells }) => short(cells[place] ?? '')),
    })),
    rows: others
      .slice(0, SHOWN.rows)
      .map(({ row, role }) => ({ row: row.line, role, text: short(filled(row.cells).join(', ')) })),
    ...(others.length > SHOWN.rows && { more_rows: others.length - SHOWN.rows }),
  };
}
