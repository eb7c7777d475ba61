import { listed } from '../../shared/records/names.ts';
import { MOST_PARTS, type Part } from '../../shared/store/devices/assembly.ts';
import { printEvents, printStanding } from './device-record.ts';
import { MOST_LINES, type HistoryRecord } from './read-record.ts';
import { Sheet, type Column, type Row } from './sheet.ts';
import { when } from './wording.ts';

const COMPONENTS: Column[] = [
  ['No.', 0.1],
  ['Component', 0.22],
  ['Device type', 0.18],
  ['Installed in', 0.19],
  ['Since', 0.18],
  ['Readiness', 0.13],
];

/** The device history record: all that the events of a device and its components say, for people who read on paper. */
export function renderHistoryRecord(record: HistoryRecord): Promise<Buffer> {
  const { cut, top, parts = [], components } = record;
  const { did } = top.device;
  const now = new Date().toISOString();
  const time = [cut.as_of, cut.known_at].sort()[0] ?? now;
  const dates = [
    cut.as_of && `as of ${when(cut.as_of)}`,
    cut.known_at && `as known at ${when(cut.known_at)}`,
  ];
  const dated = dates.filter(Boolean).join(', ');
  const numbers = outlineNumbers(parts);

  const sheet = new Sheet(`Device history record: ${did}`);
  sheet.paragraph('Device history record', { ink: 'muted', size: 11 });
  sheet.paragraph(did, { bold: true, size: 20 });
  if (dated) sheet.paragraph(`The record ${dated}. It may have changed since.`, { bold: true });
  sheet.paragraph(`Printed ${when(now)}. All times are UTC.`, { ink: 'muted' });
  const omission = omissionOf(record, numbers);
  if (omission) sheet.warning('INCOMPLETE', omission);
  const conceded = concededOf(record);
  if (conceded) sheet.warning('CONCESSION', conceded);

  printStanding(sheet, top);
  if (parts.length > 0) listParts(sheet, parts, numbers);
  printEvents(sheet, top, time);
  evidence(sheet, record);

  components.forEach((component, place) => {
    const { device, head } = component;
    sheet.divide();
    sheet.paragraph(`Component ${numbers[place]}: ${device.did}`, { bold: true, size: 15 });
    sheet.paragraph(`Head ${head.hash} (event ${head.seq})`, { ink: 'muted', size: 7 });
    printStanding(sheet, component);
    printEvents(sheet, component, time);
  });
  return sheet.finish(
    [conceded && 'CONCESSION', did, dated, `head ${top.head.hash}`].filter(Boolean).join(' · '),
  );
}

/** 1, 1.1, 1.2, 2 and so on, for parts in depth-first order. */
function outlineNumbers(parts: Part[]): string[] {
  let counts: number[] = [];
  return parts.map(({ depth }) => {
    counts = [...counts.slice(0, depth - 1), (counts[depth - 1] ?? 0) + 1];
    return counts.join('.');
  });
}

function omissionOf({ parts, components }: HistoryRecord, numbers: string[]): string | undefined {
  if (!parts)
    return `It holds over ${MOST_PARTS} components, and none is listed. Print each sub-assembly's record.`;
  if (components.length === parts.length) return undefined;
  const left = `${parts.length - components.length} of its ${parts.length} components, from number ${numbers[components.length]} on`;
  return `The records of ${left}, are left out: they would pass ${MOST_LINES} lines. Print each one's own record.`;
}

/** An assembly's own verdict does not show which component has a concession. */
function concededOf({ top, parts = [] }: HistoryRecord): string | undefined {
  const named = [top, ...parts].flatMap(({ device, readiness }) =>
    readiness.concessions.map(({ reference }) => `${reference} for ${device.did}`),
  );
  if (named.length === 0) return undefined;
  return `Quality signed to accept a departure from the requirements: ${listed(named)}.`;
}

function listParts(sheet: Sheet, parts: Part[], numbers: string[]): void {
  sheet.heading('Components');
  const rows = parts.map(({ device, place, readiness: { ready, has_concession } }, at): Row => ({
    cells: [
      numbers[at]!,
      device.did,
      device.device_type,
      place!.parent,
      when(place!.installed_at),
      !ready ? 'NOT READY' : has_concession ? 'ready, with a concession' : 'ready',
    ],
    ink: ready && !has_concession ? 'plain' : 'bad',
  }));
  sheet.table(COMPONENTS, rows);
}

function evidence(sheet: Sheet, { top, checkpoint }: HistoryRecord): void {
  const { seq, hash } = top.head;
  sheet.heading('Evidence');
  sheet.pairs([
    ['Head', `${hash} (event ${seq})`],
    ['Sealed', `${checkpoint?.sealed ?? 0} of ${seq} events`],
  ]);
  sheet.paragraph(checkpoint ? 'Checkpoint:' : 'There is no checkpoint yet.', { ink: 'muted' });
  if (checkpoint) sheet.paragraph(checkpoint.note.trimEnd(), { size: 6.5 });
  const check =
    'This print proves nothing by itself. "qc-ledger export" and "qc-ledger verify --head" check the record behind it.';
  sheet.paragraph(check, { ink: 'muted' });
}
