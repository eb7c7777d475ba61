// What was verified, as text in rows. The command and the console only lay it out.
import { coefficientPeriods } from '../records/calibration/periods.ts';
import { conditionLines, formatValue, missingNumbersText, termsOf } from '../records/calibration/wording.ts';
import type { Calibrated } from '../records/calibration/terms.ts';
import { voidsOf } from '../records/devices/entries.ts';
import { blockerText, limitsText, reservationsOf } from '../records/wording.ts';
import { CERTIFICATE_SCOPE, RECORD_SCOPE, type Scope } from './scope.ts';
import type { VerifiedCertificate } from './verify-certificate.ts';
import type { VerifiedComponent } from './verify-components.ts';
import type { Verified } from './verify-whole.ts';
import { warningsOf } from './warnings.ts';

type Cell = string | number | null | undefined;
type Fact = [name: string, value: Cell];

export interface ReportTable {
  title: string;
  heading: string[];
  rows: Cell[][];
}

export interface Report extends Scope {
  warnings: string[];
  headline: string;
  facts: Fact[];
  /** None is empty. */
  tables: ReportTable[];
}

/** Marks a conclusion that an unknown event could overturn. */
function withReservation({ unknownEvents }: Verified, conclusion: string): string {
  return unknownEvents.length > 0
    ? `${conclusion} (unless an event that was not understood changed this)`
    : conclusion;
}

const withinText = (isWithin?: boolean): Cell =>
  isWithin === undefined ? null : isWithin ? 'within' : 'OUTSIDE';

function approvalText({ device, certificate }: Verified): string {
  const { approval } = certificate ?? device;
  if (!approval) return certificate ? 'none covers this calibration' : 'not signed';
  return `${approval.signer}, ${approval.signed_at}, ${approval.status} (${approval.meaning})`;
}

function certificateFacts({ calibration, on }: VerifiedCertificate, verified: Verified): Fact[] {
  const { df, quantity, unit, equipment, overdue_equipment = [], valid_to, actor } = calibration;
  const instruments = equipment.map((id) => (overdue_equipment.includes(id) ? `${id} (OVERDUE)` : id));
  const notFound = withReservation(verified, 'not within this evidence');
  const optional: Fact[] = [
    ['In doubt', calibration.doubt?.detail],
    ['Missing', missingNumbersText(calibration)],
    ['Equation', calibration.equation],
    ['Conditions', conditionLines(calibration.conditions).join('; ')],
    ['Notes', calibration.notes],
    ['Reservations', reservationsOf(calibration, String).join(' ')],
    ['Lot', verified.device.lot],
  ];
  return [
    ['Data format', `${df}: ${quantity}${unit && ` (${unit})`}`],
    ['Verdict', calibration.result ?? 'not judged: it had no limit and no tolerance'],
    ['Calibrated', `${calibration.timestamp} by ${actor.operator} (event ${calibration.seq})`],
    ['In force at', withReservation(verified, on)],
    ['Replaced', valid_to ?? notFound],
    ['Valid until', calibration.valid_until ?? 'no date of its own'],
    ['Suspect', calibration.suspect_by ? `YES, by event ${calibration.suspect_by}` : notFound],
    ['Instruments', instruments.join(', ') || 'none named'],
    ...optional.filter(([, value]) => value),
  ];
}

function certificateTables({ calibration }: VerifiedCertificate): ReportTable[] {
  // A matrix has a line for each row, as on the page.
  const terms = termsOf(calibration).flatMap(({ name, value, unit, shape, min, max }) => {
    const limits = (min ?? max) === undefined ? null : limitsText({ min, max });
    if (shape?.length !== 2 || !Array.isArray(value)) return [[name, formatValue(value), unit, limits]];
    return value.map((row, place) => [`${name}, row ${place + 1}`, formatValue(row), unit, limits]);
  });
  const points = (calibration.points ?? []).map((point) => [
    point.reference,
    point.as_found,
    withinText(point.found_ok),
    point.as_left,
    withinText(point.left_ok),
    point.tolerance,
    point.uncertainty,
  ]);
  return [
    { title: 'Coefficients', heading: ['term', 'value', 'unit', 'limits'], rows: terms },
    {
      title: 'Points',
      heading: ['reference', 'as found', 'found', 'as left', 'left', 'tolerance', 'uncertainty'],
      rows: points,
    },
  ];
}

function termsText(calibration: Calibrated): string {
  const numbers = termsOf(calibration).map(({ name, value }) => `${name} = ${formatValue(value)}`);
  return [...numbers, missingNumbersText(calibration) ?? []].flat().join('; ');
}

/** Every concession in the file, as a signature. One that does not count says why. */
function concessionTable(verified: Verified): ReportTable {
  const rows = [verified, ...(verified.components ?? [])].flatMap(({ device, sealed }) => {
    const voids = voidsOf(sealed);
    return sealed.flatMap(({ type, data, seq, recorded_at }): Cell[][] => {
      if (type !== 'device.conceded') return [];
      const voiding = voids.get(seq);
      const stands = device.concessions.some((each) => each.seq === seq);
      const status = voiding ? `VOIDED by event ${voiding.seq}` : stands ? 'stands' : 'signed later';
      const covers = data.blockers.map(blockerText).join(' ');
      return [[device.did, seq, data.reference, data.signer, recorded_at, status, data.reason, covers]];
    });
  });
  const heading = ['device', 'event', 'reference', 'signer', 'signed', 'status', 'reason', 'covers'];
  return { title: withReservation(verified, 'Concessions'), heading, rows };
}

/** Replaced ones too: a later calibration does not end the doubt about readings taken before it. */
function doubtTable(verified: Verified): ReportTable {
  const rows = [verified, ...(verified.components ?? [])].flatMap(({ device, sealed }) =>
    coefficientPeriods(sealed).flatMap(({ df, seq, valid_from, valid_to, doubt }) =>
      doubt ? [[device.did, df, seq, valid_from, valid_to, doubt.detail]] : [],
    ),
  );
  const heading = ['device', 'df', 'event', 'from', 'to', 'reason'];
  return { title: withReservation(verified, 'Calibrations in doubt'), heading, rows };
}

function componentRow({ device, parent, sealed }: VerifiedComponent): Cell[] {
  const passes = device.tests.filter(({ result }) => result === 'PASS').length;
  const tests = `${passes} of ${device.tests.length}`;
  return [device.did, device.device_type, parent, tests, device.coefficients.length, sealed.length];
}

function recordTables(verified: Verified): ReportTable[] {
  const { device, components = [], unsealed } = verified;
  const unproven = [{ device, unsealed }, ...components].flatMap((record) =>
    record.unsealed.map(({ seq, type, recorded_at }) => [
      record.device.did,
      seq,
      String(type),
      String(recorded_at),
    ]),
  );
  return [
    {
      title: withReservation(verified, 'Tests in force'),
      heading: ['test', 'name', 'result', 'attempts', 'occurred'],
      rows: device.tests.map((test) => [
        test.test_id,
        test.name,
        test.result,
        test.attempts,
        test.last_modified,
      ]),
    },
    {
      title: withReservation(verified, 'Coefficients in force'),
      heading: ['df', 'quantity', 'result', 'occurred', 'values'],
      rows: device.coefficients.map((one) => [
        one.df,
        one.quantity,
        one.result,
        one.timestamp,
        termsText(one),
      ]),
    },
    doubtTable(verified),
    {
      title: withReservation(verified, 'Components'),
      heading: ['device', 'type', 'installed in', 'tests passed', 'calibrations', 'sealed events'],
      rows: components.map(componentRow),
    },
    {
      title: `${unproven.length} unsealed, not proven and left out of the state above`,
      heading: ['device', 'event', 'type', 'recorded'],
      rows: unproven,
    },
  ];
}

function componentsText({ device, components }: Verified): string {
  if (!components)
    return `NOT CHECKED: it holds ${device.components.length}, whose records are not in this file`;
  return components.length > 0 ? `${components.length}, at every depth, each verified` : 'none';
}

function recordFacts(verified: Verified): Fact[] {
  const facts: Fact[] = [
    ['Components', withReservation(verified, componentsText(verified))],
    ['History entries', verified.device.history_count],
  ];
  return verified.as_of ? [['As it stood at', verified.as_of], ...facts] : facts;
}

function headlineOf({ stream, certificate, unknownEvents }: Verified): string {
  const finding =
    unknownEvents.length > 0
      ? `The sealed events of ${stream} are genuine, but the state below rests only on those that were understood.`
      : `The evidence of ${stream} is sound.`;
  return certificate ? `${finding} Compare these values with the certificate.` : finding;
}

export function reportOf(verified: Verified): Report {
  const { device, sealed, checkpoint, certificate } = verified;
  const head = sealed.at(-1)!;
  const tables = [
    concessionTable(verified),
    ...(certificate ? certificateTables(certificate) : recordTables(verified)),
  ];
  return {
    warnings: warningsOf(verified),
    headline: headlineOf(verified),
    facts: [
      ['Device', `${device.did} (${device.device_type})`],
      ...(certificate ? certificateFacts(certificate, verified) : recordFacts(verified)),
      ['Approval', withReservation(verified, approvalText(verified))],
      ['Sealed events', sealed.length],
      ['Head', `${head.hash} (event ${head.seq}, recorded ${head.recorded_at})`],
      ['Checkpoint', `${checkpoint.origin}, ${checkpoint.size} events`],
    ],
    tables: tables.filter(({ rows }) => rows.length > 0),
    ...(certificate ? CERTIFICATE_SCOPE : RECORD_SCOPE),
  };
}
