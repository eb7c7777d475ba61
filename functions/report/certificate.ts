import type { TermFaults } from '../../shared/records/calibration/later-rules.ts';
import { conditionLines } from '../../shared/records/calibration/wording.ts';
import type { Instrument } from '../../shared/records/catalog/definitions.ts';
import { listed } from '../../shared/records/names.ts';
import { NONE, limitsText, reservationsOf } from '../../shared/records/wording.ts';
import { printPoints, printTerms } from './calibration.ts';
import type { CertificateFacts } from './certificate-facts.ts';
import { Sheet, type Column, type Row } from './sheet.ts';
import { concessionText, occurred, when, who } from './wording.ts';

export interface UsedInstrument {
  id: string;
  /** Its own calibration at the time of this one, if the register has it. */
  entry?: Instrument;
}

export interface Certificate extends CertificateFacts, TermFaults {
  /** The instant that it was asked for. */
  on: string;
  issuedAt: string;
  expiresAt: string | null;
  instruments: UsedInstrument[];
  /** The attachment. */
  evidence: object;
}

type Warning = [title: string, text: string];

const INSTRUMENTS: Column[] = [
  ['Instrument', 0.2],
  ['Description', 0.38],
  ['Calibrated', 0.12],
  ['Due', 0.3],
];

/** A calibration certificate for the customer, with its evidence attached. */
export function renderCertificate(certificate: Certificate): Promise<Buffer> {
  const { device, period, issuedAt } = certificate;
  const sheet = new Sheet(`Calibration certificate: ${device.did}`);
  sheet.paragraph('Calibration certificate', { ink: 'muted', size: 11 });
  sheet.paragraph(device.did, { bold: true, size: 20 });
  sheet.paragraph(`Issued ${when(issuedAt)}. All times are UTC.`, { ink: 'muted' });
  const warnings = warningsOf(certificate);
  for (const [title, text] of warnings) sheet.warning(title, text);

  summary(sheet, certificate);
  sheet.heading('Coefficients', 11);
  printTerms(sheet, period);
  if (period.points) {
    sheet.heading('Points', 11);
    printPoints(sheet, period.points);
  }
  circumstances(sheet, certificate);
  if (certificate.concessions.length > 0) sheet.heading('Concessions', 11, 60);
  for (const concession of certificate.concessions) sheet.paragraph(concessionText(concession));
  approval(sheet, certificate);
  verification(sheet, certificate);

  const evidence = Buffer.from(JSON.stringify(certificate.evidence));
  sheet.attach('evidence.json', evidence, 'application/json', 'Check it with "qc-ledger verify".');
  // A page that is parted from the first must not look clean.
  const footer = [...warnings.map(([title]) => title), device.did, `calibration event ${period.seq}`];
  return sheet.finish(footer.join(' · '), { ink: warnings.length > 0 ? 'bad' : 'muted' });
}

function isOverdue({ id, entry }: UsedInstrument, { period }: Certificate): boolean {
  const isLate = entry !== undefined && entry.calibration_due < period.valid_from;
  return isLate || (period.overdue_equipment ?? []).includes(id);
}

function warningsOf(certificate: Certificate): Warning[] {
  const { period, successor, finding, expiresAt, on, issuedAt, instruments, outsideLimits } = certificate;
  const { lackingTerms, concessions, dueAgain } = certificate;
  const warnings: Warning[] = [];
  if (period.result === 'FAIL') {
    warnings.push(['FAILED', 'This calibration is outside its limits. Do not rely on these coefficients.']);
  } else if (outsideLimits.length > 0) {
    const terms = [...new Set(outsideLimits)].map((term) => `${term.name} (${limitsText(term)})`);
    warnings.push(['OUTSIDE LIMITS', `The maker has since set limits that it breaks: ${terms.join(', ')}.`]);
  }
  if (lackingTerms.length > 0) {
    warnings.push([
      'INCOMPLETE',
      `The maker has since required terms that it lacks: ${listed(lackingTerms)}.`,
    ]);
  }
  if (period.doubt) {
    warnings.push([
      'IN DOUBT',
      `${period.doubt.detail} Readings that were converted with these coefficients may be wrong.`,
    ]);
  }
  if (concessions.length > 0) {
    const references = listed(concessions.map(({ reference }) => reference));
    warnings.push([
      'CONCESSION',
      `The maker accepted a departure from its requirements, under ${references}. See below.`,
    ]);
  }
  if (finding) {
    const found = `A later calibration, on ${when(finding.valid_from)} (event ${finding.seq}), found the device outside a tolerance.`;
    warnings.push(['SUSPECT', `${found} Readings that were converted with these coefficients may be wrong.`]);
  }
  if (expiresAt !== null && expiresAt < issuedAt) {
    const asked =
      on === issuedAt ? '' : ` It had ${expiresAt < on ? 'already' : 'not yet'} expired at ${when(on)}.`;
    warnings.push(['EXPIRED', `This calibration was valid until ${when(expiresAt)}.${asked}`]);
  }
  if (dueAgain) {
    warnings.push([
      'DUE AGAIN',
      `The device was worked on in event ${dueAgain.seq}, and must be calibrated again.`,
    ]);
  }
  if (successor) {
    const next = `Another calibration took over on ${when(successor.valid_from)} (event ${successor.seq}).`;
    warnings.push(['REPLACED', `${next} Do not use these coefficients for later readings.`]);
  }
  const overdue = instruments.filter((each) => isOverdue(each, certificate)).map(({ id }) => id);
  if (overdue.length > 0) {
    warnings.push([
      'OVERDUE INSTRUMENT',
      `Past its own calibration date when it was used: ${overdue.join(', ')}.`,
    ]);
  }
  return warnings;
}

function summary(sheet: Sheet, { device, event, period, on, expiresAt }: Certificate): void {
  const verdict = period.result ?? 'Not judged: it has no limit and no tolerance';
  sheet.pairs([
    ['Device type', device.device_type],
    ['Lot', device.lot],
    ['Quantity', `${period.quantity}${period.unit && `, in ${period.unit}`} (data format ${period.df})`],
    ['Calibrated', `${occurred(event)}, by ${who(event)} (event ${event.seq})`],
    ['In force at', when(on)],
    ['Valid until', expiresAt ? when(expiresAt) : 'No expiry is set'],
    ['Result', verdict],
  ]);
  const earlier = period.points?.some(({ found_ok }) => found_ok === false)
    ? ['The device was found outside a tolerance, so its readings before this calibration may be wrong.']
    : [];
  for (const text of [...(period.failures ?? []), ...earlier, ...reservationsOf(period, when)])
    sheet.paragraph(text, { ink: 'bad' });
}

function circumstances(sheet: Sheet, certificate: Certificate): void {
  const { period, instruments } = certificate;
  sheet.heading('Conditions and instruments', 11, 60);
  sheet.paragraph(`Conditions: ${conditionLines(period.conditions).join('; ') || 'none recorded.'}`);
  if (period.notes) sheet.paragraph(`Notes: ${period.notes}`);
  if (instruments.length === 0) return sheet.paragraph('Instruments: none recorded.');
  const rows = instruments.map((instrument): Row => {
    const { id, entry } = instrument;
    const isLate = isOverdue(instrument, certificate);
    const due = `${entry?.calibration_due.slice(0, 10) ?? NONE}${isLate ? ', OVERDUE when used' : ''}`;
    const description = entry?.description ?? 'The register has no calibration of it by then';
    return {
      cells: [id, description, entry?.calibrated_at.slice(0, 10) ?? NONE, due],
      ink: isLate ? 'bad' : 'plain',
    };
  });
  sheet.table(INSTRUMENTS, rows);
}

function approval(sheet: Sheet, { approval, earlierApproval }: Certificate): void {
  sheet.heading('Approval', 11, 50);
  if (!approval) {
    const earlier = earlierApproval
      ? ` The approval of ${when(earlierApproval.recorded_at)} was signed before it was recorded.`
      : '';
    return sheet.paragraph(`No approval covers this calibration.${earlier}`, { bold: true });
  }
  const { data, recorded_at, seq } = approval.event;
  sheet.paragraph(
    `${data.signer} signed the device's record on ${when(recorded_at)} (event ${seq}), with this calibration in force. Meaning: ${data.meaning}`,
  );
  const work = approval.supersededBy;
  if (!work) return sheet.paragraph('The approval is valid.', { bold: true });
  const changed = `Approval SUPERSEDED: the record changed on ${when(work.recorded_at)} (event ${work.seq}).`;
  sheet.paragraph(changed, { bold: true, ink: 'bad' });
}

function verification(sheet: Sheet, { through, period, expiresAt }: Certificate): void {
  const fromCatalog = `the instruments' descriptions and dates${expiresAt && !period.valid_until ? ', the expiry' : ''} or later limits and terms`;
  const paragraphs = [
    `This PDF has an attachment, evidence.json. It holds this device's record from its creation up to event ${through}, and no other device's. Get the maker's public key by another way than this file, then run:`,
    'qc-ledger verify certificate.pdf --key KEY',
    "Or open the page #/verify of the maker's QC Ledger console, which needs no sign-in. Both print the recorded values. Compare them with these pages: the check reads only the attachment, and a paper copy has none.",
    'A pass proves that those events are in the log that the key signed, and were not changed since.',
    `It does not prove that the measurements were right, or that nothing was recorded after event ${through}, such as a void or a recalibration. Nor does it prove ${fromCatalog}, which come from the maker's catalogue.`,
    'This certificate claims no accreditation. It is about one calibration, and does not say that the device is fit for use.',
  ];
  sheet.heading('How to verify this certificate', 11, 140);
  paragraphs.forEach((text, place) => sheet.paragraph(text, { size: 8, bold: place === 1 }));
}
