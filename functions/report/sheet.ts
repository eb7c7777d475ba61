import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';
import { valueText } from '../../shared/records/wording.ts';
import { Typesetter, type Line, type Pen } from './typesetter.ts';

const MARGIN = 48;
const WIDTH = 595.28 - 2 * MARGIN;
const GAP = 6;
const SIZE = 8.5;
/** Numbers shrink to this size before they are wrapped. */
const SMALLEST = 6.5;
/** In ems: from one line to the next, and from a line's top to its baseline. */
const LEADING = 1.2;
const ASCENT = 0.94;
/** A row must fit on a page. Longer text goes into a paragraph. */
const CELL_LENGTH = 400;
const INK = { plain: '#1a222d', muted: '#566170', bad: '#b3261e', rule: '#dde2e8', alarm: '#fbeae8' };

export interface Style {
  bold?: boolean;
  ink?: keyof typeof INK;
  size?: number;
}

export type Column = [heading: string, share: number, align?: 'right'];
/** A `note` goes beneath the cells, at the table's full width. */
export type Row = Style & { cells: string[]; note?: string };

const PAIRS: Column[] = [
  ['', 0.22],
  ['', 0.78],
];

function penOf({ bold = false, ink = 'plain', size = SIZE }: Style): Pen {
  return { bold, size, colour: INK[ink] };
}

function sumOf(numbers: number[]): number {
  return numbers.reduce((sum, each) => sum + each, 0);
}

/** A4 pages of headings, paragraphs and tables. Text is only ever drawn, never interpreted. */
export class Sheet {
  private readonly pdf: PDFKit.PDFDocument;
  private readonly type: Typesetter;
  private y = MARGIN;

  constructor(title: string) {
    this.pdf = new PDFDocument({
      size: 'A4',
      margins: { top: MARGIN, left: MARGIN, right: MARGIN, bottom: MARGIN + 16 },
      // PDFKit would read a default font's file again each time that the typesetter chose it by name.
      font: '',
      bufferPages: true,
      lang: 'en',
      info: { Title: title, Creator: 'QC Ledger' },
    });
    this.type = new Typesetter(this.pdf);
  }

  /** A line across the page, above a new part of the document. */
  divide(): void {
    this.y += 14;
    if (!this.makeRoom(160))
      this.pdf
        .moveTo(MARGIN, this.y)
        .lineTo(MARGIN + WIDTH, this.y)
        .lineWidth(1.2)
        .stroke(INK.plain);
    this.y += 8;
  }

  /** It starts a new page unless `room` points are left for it and what follows. */
  heading(text: string, size = 12, room = 70): void {
    this.y += size * 0.9;
    this.makeRoom(room);
    this.paragraph(text, { bold: true, size });
  }

  /** A line that introduces the next paragraphs, and stays on one page with their first `lines`. */
  lead(text: string, lines = 2): void {
    this.makeRoom((1 + lines) * SIZE * LEADING);
    this.paragraph(text, { ink: 'muted' });
  }

  paragraph(text: string, style: Style = {}): void {
    const pen = penOf(style);
    for (const line of this.wrap(text, WIDTH, pen)) {
      this.makeRoom(pen.size * LEADING);
      this.y += this.draw([line], MARGIN, this.y, pen);
    }
    this.y += 3;
  }

  /** A few lines in a red frame, which stands out in black and white too. */
  warning(title: string, text: string): void {
    const [titlePen, textPen] = [penOf({ bold: true, ink: 'bad', size: 12 }), penOf({})];
    const lines = this.cell(text, WIDTH - 4 * GAP, textPen);
    const height = (titlePen.size + lines.length * textPen.size) * LEADING + 2 * GAP;
    this.makeRoom(height + 2);
    const top = this.y + 2;
    this.pdf.rect(MARGIN, top, WIDTH, height).lineWidth(1.5).fillAndStroke(INK.alarm, INK.bad);
    const below = this.draw(this.wrap(title, Infinity, titlePen), MARGIN + 2 * GAP, top + GAP, titlePen);
    this.draw(lines, MARGIN + 2 * GAP, top + GAP + below, textPen);
    this.y = top + height + 4;
  }

  /** The heading row is repeated on each page. */
  table(columns: Column[], rows: Row[]): void {
    const head: Row = { cells: columns.map(([heading]) => heading), ink: 'muted', size: 7.5 };
    const drawHead = (): unknown => head.cells.some(Boolean) && this.row(columns, head);
    this.makeRoom(32);
    drawHead();
    for (const row of rows) this.row(columns, row, drawHead);
    this.y += 5;
  }

  /** Names and their values. One without a value is left out. */
  pairs(entries: [string, unknown][]): void {
    const known = entries.filter(([, value]) => value !== null && value !== '');
    this.table(
      PAIRS,
      known.map(([name, value]) => ({ cells: [name, valueText(value)] })),
    );
  }

  /** A table whose columns are as wide as their contents need, so that a number stays on one line. */
  numberTable(headings: string[], rows: Row[]): void {
    const ems = headings.map((heading, at) => this.widest([heading, ...rows.map(({ cells }) => cells[at]!)]));
    const fitting = (WIDTH - headings.length * (GAP + 1)) / sumOf(ems);
    const size = Math.max(SMALLEST, Math.min(SIZE, fitting));
    const needs = ems.map((em, at) => Math.max(em * size, this.widest([headings[at]!]) * 7.5) + GAP + 0.5);
    const widths = shareOut(needs);
    this.table(
      headings.map((heading, at) => [heading, widths[at]! / WIDTH, 'right']),
      rows.map((row) => ({ ...row, size })),
    );
  }

  /** How many columns of such numbers fit in a `numberTable`, beside a narrow first one. */
  columnsFor(numbers: string[]): number {
    return Math.max(1, Math.floor((WIDTH - 24) / (Math.max(this.widest(numbers), 3) * SMALLEST + GAP + 1)));
  }

  attach(name: string, content: Buffer, type: string, description: string): void {
    this.pdf.file(content, { name, type, description, creationDate: new Date() });
  }

  /** Puts `footer` and the page's number on each page. */
  finish(footer: string, style: Style = { ink: 'muted' }): Promise<Buffer> {
    const { pdf } = this;
    const { count } = pdf.bufferedPageRange();
    const pen = penOf({ ...style, size: 7 });
    const lines = this.wrap(footer, WIDTH - 70, pen).slice(0, 4);
    for (let page = 0; page < count; page += 1) {
      pdf.switchToPage(page);
      const y = pdf.page.height - MARGIN;
      this.draw(lines, MARGIN, y, pen);
      this.draw(this.wrap(`Page ${page + 1} of ${count}`, WIDTH, pen), MARGIN, y, pen, WIDTH);
    }
    pdf.end();
    return buffer(pdf);
  }

  private row(columns: Column[], row: Row, onNewPage?: () => void): void {
    const pen = penOf(row);
    const widths = columns.map(([, share]) => share * WIDTH - GAP);
    const cells = row.cells.map((cell, at) => this.cell(cell, widths[at]!, pen));
    const note = row.note ? this.cell(row.note, WIDTH - 2 * GAP, pen) : [];
    const cellsHeight = Math.max(...cells.map((lines) => lines.length)) * pen.size * LEADING;
    const height = cellsHeight + note.length * pen.size * LEADING + 4;
    if (this.makeRoom(height)) onNewPage?.();

    let x = MARGIN;
    cells.forEach((lines, at) => {
      this.draw(lines, x, this.y + 2, pen, columns[at]![2] && widths[at]);
      x += widths[at]! + GAP;
    });
    this.draw(note, MARGIN + 2 * GAP, this.y + 2 + cellsHeight, pen);
    this.y += height;
    this.pdf.moveTo(MARGIN, this.y).lineTo(x, this.y).lineWidth(0.4).stroke(INK.rule);
  }

  private cell(text: string, width: number, pen: Pen): Line[] {
    const short = text.length > CELL_LENGTH ? `${text.slice(0, CELL_LENGTH).toWellFormed()}… (cut)` : text;
    return this.wrap(short.replace(/\r\n?|\n/g, ' '), width, pen);
  }

  private wrap(text: string, width: number, { size, bold }: Pen): Line[] {
    return this.type.lines(text, width / size, bold);
  }

  /** In ems. */
  private widest(texts: string[]): number {
    return texts.reduce((most, text) => Math.max(most, this.type.lines(text, Infinity)[0]!.width), 0);
  }

  /** Gives the height that the lines took. With `alignRightIn`, they end that far from `x`. */
  private draw(lines: Line[], x: number, top: number, pen: Pen, alignRightIn?: number): number {
    lines.forEach((line, place) => {
      const indent = alignRightIn ? alignRightIn - line.width * pen.size : 0;
      this.type.draw(line, x + indent, top + (place * LEADING + ASCENT) * pen.size, pen);
    });
    return lines.length * LEADING * pen.size;
  }

  private makeRoom(height: number): boolean {
    const isFull = this.y + height > this.pdf.page.maxY();
    if (isFull) {
      this.pdf.addPage();
      this.y = MARGIN;
    }
    return isFull;
  }
}

/** Gives each column what it needs and some of the rest. If there is too little, the widest share the loss. */
function shareOut(needs: number[]): number[] {
  const spare = WIDTH - sumOf(needs);
  if (spare >= 0) return needs.map((need) => need + Math.min(spare / needs.length, 8 * GAP));
  let [left, columns] = [WIDTH, needs.length];
  for (const need of needs.toSorted((a, b) => a - b)) {
    if (need > left / columns) break;
    left -= need;
    columns -= 1;
  }
  return needs.map((need) => Math.min(need, left / columns));
}
