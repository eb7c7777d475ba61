// How a file of calibrations was read, and what was left out of it.
import { quote, quoteSome } from '../problems.ts';
import { shortened } from '../../records/text.ts';
import { filled, isVoid, withoutBrackets } from '../table/cells.ts';
import { SHOWN } from '../table/describe-layout.ts';
import type { Layout } from '../table/layout-schema.ts';
import type { Role } from '../table/options.ts';
import type { Row } from '../table/sheet.ts';
import type { SetLayout, SetTable } from './layout.ts';

const rowText = ({ cells }: Row): string => filled(cells).join(', ');

/** A calibration belongs to no test, so a column that names one is not recorded. */
const shownRole = (role: Role = 'ignore'): Role => (role === 'test' || role === 'test_id' ? 'ignore' : role);

/** Every row of a table's sections that is neither its header nor part of a calibration's table. */
export function otherRows({
  header,
  sections,
  others,
  rows,
  isLeftOut,
}: SetTable): { row: Row; role: string }[] {
  const around = sections.flatMap(({ above, below, repeats, unused }) => {
    const unusedRows = new Set(unused.map(({ row }) => row));
    return [
      ...[...above, ...below].map(({ row, properties }) => ({
        row,
        role:
          properties.length === 0
            ? 'title'
            : properties.length === 1 && unusedRows.has(row)
              ? 'left_out'
              : 'property',
      })),
      ...repeats.map((row) => ({ row, role: 'header' })),
    ];
  });
  const second = header.rows.slice(1).map((row) => ({ row, role: 'header' }));
  const unread = isLeftOut ? rows.map((row) => ({ row, role: 'left_out' })) : [];
  return [...second, ...around, ...others, ...unread].sort((a, b) => a.row.line - b.row.line);
}

export function describeSets({ tables }: SetLayout): Layout {
  return { tables: tables.slice(0, SHOWN.tables).map(describeTable) };
}

function describeTable(table: SetTable): Layout['tables'][number] {
  const { sheet, header, columns, isLong, isLeftOut, rows } = table;
  const short = (text: string): string => shortened(text, SHOWN.text);
  const others = otherRows(table);
  return {
    sheet: sheet.name,
    header_row: header.rows[0]!.line,
    shape: isLong ? 'long' : 'wide',
    holds: 'calibrations',
    columns: columns.slice(0, SHOWN.columns).map(({ place, heading, role }) => ({
      column: place + 1,
      heading: shortened(heading, 500),
      role: isLeftOut ? 'ignore' : shownRole(role),
      unit:
        (role === 'measurements' && short(withoutBrackets(rows[0]?.specs.units?.cells[place] ?? ''))) ||
        undefined,
      cells: rows.slice(0, SHOWN.cells).map(({ cells }) => short(cells[place] ?? '')),
    })),
    rows: others
      .slice(0, SHOWN.rows)
      .map(({ row, role }) => ({ row: row.line, role, text: short(rowText(row)) })),
    more_rows: others.length > SHOWN.rows ? others.length - SHOWN.rows : undefined,
  };
}

export function leftOutWarnings({ sheets, tables }: SetLayout): string[] {
  const warnings: string[] = [];
  const warn = (about: string, names: string[]): unknown =>
    names.length > 0 && warnings.push(`${about}: ${quoteSome(names)}.`);
  const unread = sheets.filter(
    (sheet) => sheet.rows.length > 0 && !tables.some((table) => table.sheet === sheet),
  );
  warn(
    'These sheets hold no table, and are left out',
    unread.map(({ name }) => name ?? ''),
  );

  for (const { columns, sections, others, header, sheet, isLeftOut } of tables) {
    const unused = sections.flatMap((section) => section.unused);
    warn(
      'These lines are kept in the original file only',
      unused.map(({ name, value }) => `${name}: ${value}`),
    );
    if (isLeftOut) {
      const of = sheet.name === undefined ? '' : ` of ${quote(sheet.name)}`;
      warnings.push(
        `The table at row ${header.rows[0]!.line}${of} holds no terms or points, and is left out.`,
      );
      continue;
    }
    const ignored = columns.filter(
      ({ role, isGiven, heading }) => shownRole(role) === 'ignore' && !isGiven && heading !== '',
    );
    warn(
      'These columns are kept in the original file only',
      ignored.map(({ heading }) => heading),
    );
    const leftOut = others.filter(
      ({ row, role }) => /left_out|summary|title/.test(role) && !row.cells.every(isVoid),
    );
    warn(
      'These rows are no calibrations, and are left out',
      leftOut.map(({ row }) => `${row.line}: ${rowText(row)}`),
    );
  }
  return warnings;
}
