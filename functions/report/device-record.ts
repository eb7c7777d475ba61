// The sections of a history record that tell of one device.
import type { Device } from '../../shared/records/devices/device.ts';
import { concessionEntry, voidsOf, type Void } from '../../shared/records/devices/entries.ts';
import type { CoefficientPeriod } from '../../shared/records/calibration/periods.ts';
import { conditionLines } from '../../shared/records/calibration/wording.ts';
import type { DeviceEvent, LedgerEvent } from '../../shared/records/events/event.ts';
import { earlier } from '../../shared/records/time/instant.ts';
import { inLineOrder } from '../../shared/records/time/order.ts';
import {
  NONE,
  blockerText,
  limitsText,
  measurementNotes,
  readingText,
  reservationsOf,
} from '../../shared/records/wording.ts';
import { printPoints, printTerms } from './calibration.ts';
import type { DeviceRecord } from './read-record.ts';
import type { Column, Row, Sheet } from './sheet.ts';
import { concessionText, occurred, storyOf, voidText, when, who } from './wording.ts';

type Work = LedgerEvent<'test.recorded' | 'calibration.recorded'>;
type Voids = Map<number, Void>;

const SUPERSEDED = 'Approval SUPERSEDED: the record changed afterwards.';
const MEASUREMENTS: Column[] = [
  ['Measurement', 0.4],
  ['Value', 0.24],
  ['Limits', 0.24],
  ['Result', 0.12],
];

/** Who a device is, and whether it is ready. */
export function printStanding(sheet: Sheet, record: DeviceRecord): void {
  identity(sheet, record);
  standing(sheet, record);
}

/** All that a device's events say. `time` is the date of the record. */
export function printEvents(sheet: Sheet, record: DeviceRecord, time: string): void {
  const events = inLineOrder(record.events);
  const voids = voidsOf(events);
  tests(sheet, record.device, events, voids);
  coefficients(sheet, record, events, voids, time);
  history(sheet, record.device, events, voids);
}

function identity(sheet: Sheet, { device, laterCorrections }: DeviceRecord): void {
  sheet.heading('Identity');
  sheet.pairs([
    ['Device type', device.device_type],
    ['Site id', device.sid],
    ['Lot', device.lot],
    ['Firmware', device.firmware_version],
    ...(device.reference ? [['Reference device', 'yes'] as [string, string]] : []),
    ['Prepared by', device.prepared_by],
    ['Created', when(device.created_at)],
    ['Installed in', device.parent],
    ...Object.entries(device.attributes),
  ]);
  for (const event of laterCorrections) {
    const corrected = `The type was corrected to ${event.data.device_type} on ${occurred(event)}, by ${who(event)} (event ${event.seq}).`;
    sheet.paragraph(`${corrected} A correction holds for every date. Reason: ${event.data.reason}`, {
      bold: true,
    });
  }
}

function concessions(sheet: Sheet, events: DeviceEvent[]): void {
  const voids = voidsOf(events);
  for (const event of events) {
    if (event.type !== 'device.conceded') continue;
    const voiding = voids.get(event.seq);
    const text = concessionText(concessionEntry(event));
    sheet.paragraph(voiding ? `(Voided) ${text}` : text, { ink: voiding ? 'muted' : 'bad' });
    if (voiding) sheet.paragraph(voidText(voiding), { ink: 'bad' });
  }
}

function standing(sheet: Sheet, { device, readiness, events }: DeviceRecord): void {
  const { approval, approved_by, shipped } = device;
  sheet.heading('Readiness and approval');
  const basis = `by version ${readiness.device_type_version} of ${readiness.device_type}${shipped ? '. It has shipped' : ''}`;
  const { ready, blockers } = readiness;
  const isConceded = ready && readiness.has_concession;
  sheet.paragraph(`${isConceded ? 'READY WITH A CONCESSION' : ready ? 'READY' : 'NOT READY'}, ${basis}.`, {
    bold: true,
    ink: ready && !isConceded ? 'plain' : 'bad',
  });
  for (const blocker of blockers) sheet.paragraph(`• ${blockerText(blocker)}`);
  concessions(sheet, events);
  if (!approval) {
    if (!approved_by) return sheet.paragraph('Not approved.');
    const named = `NOT SIGNED. ${approved_by} was named as approver at its creation, which is no signature.`;
    return sheet.paragraph(named, { bold: true, ink: 'bad' });
  }
  if (approval.status === 'valid') sheet.paragraph('The approval is valid.', { bold: true });
  else sheet.paragraph(SUPERSEDED, { bold: true, ink: 'bad' });
  sheet.pairs([
    ['Signed by', approval.signer],
    ['Signed at', when(approval.signed_at)],
    ['Meaning', approval.meaning],
    ['Head signed', approval.head],
  ]);
}

/** Who did the work, with what, and whether it still stands. */
function circumstances(sheet: Sheet, event: Work, voids: Voids): void {
  const { equipment, overdue_equipment: overdue, notes, attachments = [] } = event.data;
  const used = equipment.length > 0 ? ` With ${equipment.join(', ')}.` : '';
  sheet.paragraph(`By ${who(event)}; recorded ${when(event.recorded_at)}.${used}`, { ink: 'muted' });
  if (overdue) sheet.paragraph(`Past its calibration date: ${overdue.join(', ')}.`, { ink: 'bad' });
  if (notes) sheet.paragraph(`Notes: ${notes}`);
  for (const { name, sha256 } of attachments)
    sheet.paragraph(`Attachment ${name}: ${sha256}`, { ink: 'muted', size: 7 });
  const voiding = voids.get(event.seq);
  if (voiding) sheet.paragraph(voidText(voiding), { ink: 'bad' });
}

function tests(sheet: Sheet, device: Device, events: DeviceEvent[], voids: Voids): void {
  const runs = events.filter((event) => event.type === 'test.recorded');
  sheet.heading('Tests');
  if (runs.length === 0) sheet.paragraph('None.');
  for (const testId of [...new Set(runs.map(({ data }) => data.test_id))].sort((a, b) => a - b)) {
    const attempts = runs.filter(({ data }) => data.test_id === testId);
    const inForce = device.tests.find(({ test_id }) => test_id === testId);
    sheet.heading(`Test ${testId}: ${(inForce ?? attempts.at(-1)!.data).name}`, 10);
    attempts.forEach((event, place) => {
      const { version, procedure, pass_criterion, result, reported_result, measurements } = event.data;
      if (version !== attempts[place - 1]?.data.version) {
        sheet.paragraph(`Version ${version}. Procedure: ${procedure} Pass criterion: ${pass_criterion}`);
      }
      const state = voids.has(event.seq) ? 'voided' : event.seq === inForce?.seq ? 'in force' : 'replaced';
      const said =
        reported_result && reported_result !== result ? ` (the station reported ${reported_result})` : '';
      sheet.heading(
        `Attempt ${place + 1}: ${result}${said} · ${occurred(event)} · event ${event.seq}, ${state}`,
        8.5,
      );
      circumstances(sheet, event, voids);
      // The entry in force also knows whether a corrected type has outdated it.
      for (const text of reservationsOf(event.seq === inForce?.seq ? inForce : event.data, when))
        sheet.paragraph(text, { ink: 'bad' });
      const rows = measurements.map((each): Row => ({
        cells: [each.name, readingText(each), limitsText(each), each.result ?? NONE],
        note: measurementNotes(each).join(' '),
        ink: each.result === 'FAIL' ? 'bad' : 'plain',
      }));
      if (rows.length > 0) sheet.table(MEASUREMENTS, rows);
    });
  }
}

function coefficients(
  sheet: Sheet,
  { periods }: DeviceRecord,
  events: DeviceEvent[],
  voids: Voids,
  time: string,
): void {
  const calibrations = events
    .filter((event) => event.type === 'calibration.recorded')
    .sort((a, b) => a.data.df - b.data.df);
  sheet.heading('Coefficients');
  if (calibrations.length === 0) sheet.paragraph('None.');
  calibrations.forEach((event, place) => {
    const { df, quantity, result, failures = [], points, conditions } = event.data;
    if (df !== calibrations[place - 1]?.data.df) sheet.heading(`Data format ${df}: ${quantity}`, 10);
    const period = periods.get(event.seq);
    const state = !period ? 'voided' : period.valid_to && period.valid_to <= time ? 'replaced' : 'in force';
    sheet.heading(
      `Calibration: ${result ?? 'not judged'} · ${occurred(event)} · event ${event.seq}, ${state}`,
      8.5,
    );
    circumstances(sheet, event, voids);
    if (period) validity(sheet, period, time);
    for (const text of [...failures, ...reservationsOf(event.data, when)])
      sheet.paragraph(text, { ink: 'bad' });
    if (conditions) sheet.paragraph(`Conditions: ${conditionLines(conditions).join('; ')}`);
    printTerms(sheet, event.data);
    if (points) printPoints(sheet, points);
  });
}

function validity(sheet: Sheet, period: CoefficientPeriod, time: string): void {
  const { valid_from, valid_to, expires_at, suspect_by, doubt } = period;
  const applied = `Applied from ${when(valid_from)}${valid_to ? ` until ${when(valid_to)}` : ''}.`;
  const hasLapsed = expires_at !== null && expires_at < earlier(valid_to ?? time, time);
  sheet.paragraph(expires_at && !hasLapsed ? `${applied} Valid until ${when(expires_at)}.` : applied);
  const alarm = { bold: true, ink: 'bad' } as const;
  if (hasLapsed) sheet.paragraph(`EXPIRED ${when(expires_at)}, while it was in force.`, alarm);
  if (doubt) sheet.paragraph(`IN DOUBT: ${doubt.detail}`, alarm);
  if (suspect_by)
    sheet.paragraph(
      `SUSPECT: the calibration in event ${suspect_by} found the device outside a tolerance.`,
      alarm,
    );
}

function history(sheet: Sheet, { approval }: Device, events: DeviceEvent[], voids: Voids): void {
  sheet.heading('History, amendments and voids');
  for (const event of events) {
    const story = storyOf(event);
    if (!story) continue;
    const voiding = voids.get(event.seq);
    // An entry that ends a page must not read as standing because its void is overleaf.
    sheet.lead(`${occurred(event)} · event ${event.seq} · ${who(event)}`, voiding ? 8 : 2);
    sheet.paragraph(story, { ink: voiding ? 'muted' : 'plain' });
    if (voiding) sheet.paragraph(voidText(voiding), { ink: 'bad' });
    const isValidApproval = approval?.seq === event.seq && approval.status === 'valid';
    if (event.type === 'device.approved' && !isValidApproval) sheet.paragraph(SUPERSEDED, { ink: 'bad' });
  }
}
