// What a certificate states, and which of the device's events bear that out.
import { concessionsCovering, wasInForce } from '../../shared/evidence/verify-certificate.ts';
import { appliedDuring, coefficientPeriods, type Period } from '../../shared/records/calibration/periods.ts';
import type { Concession, Device } from '../../shared/records/devices/device.ts';
import { voidsOf } from '../../shared/records/devices/entries.ts';
import { fold } from '../../shared/records/devices/fold.ts';
import { isWorkOn } from '../../shared/records/devices/work.ts';
import type { DeviceEvent, LedgerEvent } from '../../shared/records/events/event.ts';
import { Refusal, refuseField } from '../../shared/records/refusal.ts';
import type { Span } from '../../shared/records/time/span.ts';

const MOST_NAMED = 10;

type ApprovalEvent = LedgerEvent<'device.approved'>;

export interface CertificateFacts {
  device: Pick<Device, 'did' | 'device_type' | 'lot'>;
  event: LedgerEvent<'calibration.recorded'>;
  period: Period;
  /** The calibration that took over. */
  successor?: Period;
  /** The calibration that found the device outside a tolerance afterwards. */
  finding?: Period;
  /** The last that was signed while this calibration was in force, and the first work after it. */
  approval?: { event: ApprovalEvent; supersededBy?: DeviceEvent };
  /** The last that was signed before this calibration was recorded. */
  earlierApproval?: ApprovalEvent;
  concessions: Concession[];
  /** The rework or removal that asks for another calibration, while none has followed. */
  dueAgain?: { seq: number };
  /** The last event that these statements rest on. */
  through: number;
}

/** `events` is the device's whole chain. Refuses unless exactly one calibration applied `during` that time. */
export function certificateFacts(
  events: DeviceEvent[],
  df: number | undefined,
  during: Span,
): CertificateFacts {
  const periods = periodsOfFormat(coefficientPeriods(events), df);
  const period = onlyPeriod(periods, during);
  const successor = periods[periods.indexOf(period) + 1];
  const finding = periods.find(({ seq }) => seq === period.suspect_by);

  const naming = events.filter(namesTheDevice);
  const device = fold(naming)!;
  const approvals = events.filter((event) => event.type === 'device.approved');
  const signed = approvals.findLast(
    ({ seq }) => seq > period.seq && wasInForce(period, events.slice(0, seq)),
  );
  const supersededBy = signed && events.slice(signed.seq).find((event) => isWorkOn(device.did, event));

  const concessions = concessionsCovering(period, events);
  // Results come here without their measurements, and cure no calibration.
  const withoutResults = events.filter(({ type }) => type !== 'test.recorded');
  const dueAgain = successor
    ? undefined
    : fold(withoutResults)!.open.concerns.find(({ kind, df }) => kind === 'retest' && df === period.df);

  const grounds = [
    period,
    successor,
    finding,
    period.doubt,
    concessions.at(-1),
    dueAgain,
    signed,
    supersededBy,
    naming.at(-1),
  ];
  return {
    device,
    event: events[period.seq - 1] as CertificateFacts['event'],
    period,
    successor,
    finding,
    approval: signed && { event: signed, supersededBy },
    earlierApproval: approvals.findLast(({ seq }) => seq < period.seq),
    concessions,
    dueAgain,
    through: withVoids(events, period.df, Math.max(...grounds.map((each) => each?.seq ?? 0))),
  };
}

function periodsOfFormat(periods: Period[], df?: number): Period[] {
  const formats = new Map(periods.map((period) => [period.df, `${period.df} (${period.quantity})`]));
  const listed = [...formats.values()].slice(0, MOST_NAMED).join(', ');
  if (df === undefined && formats.size > 1) {
    const detail = `The device is calibrated for ${formats.size} data formats: ${listed}. Send df.`;
    throw refuseField(400, 'invalid_request', 'df', detail);
  }
  const chosen = periods.filter((period) => df === undefined || period.df === df);
  if (chosen.length > 0) return chosen;
  const detail = listed ? `for data format ${df}. It has: ${listed}.` : 'to certify. Record one first.';
  throw new Refusal(404, 'not_calibrated', `The device has no calibration ${detail}`);
}

function onlyPeriod(periods: Period[], during: Span): Period {
  const applied = periods.filter((period) => appliedDuring(period, during));
  if (applied.length === 1) return applied[0]!;
  if (applied.length === 0) {
    const detail = `No calibration applied then. The first is of ${periods[0]!.valid_from}.`;
    throw new Refusal(404, 'not_calibrated', detail);
  }
  const choices = applied
    .slice(0, MOST_NAMED)
    .map(({ seq, valid_from }) => `on=${valid_from} for event ${seq}`);
  const detail = `${applied.length} calibrations applied on that day. Send a time: ${choices.join(', or ')}.`;
  throw refuseField(409, 'several_calibrations', 'on', detail);
}

function namesTheDevice(event: DeviceEvent): boolean {
  if (event.type !== 'device.amended') return event.type === 'device.created';
  return event.data.device_type !== undefined || event.data.lot !== undefined;
}

/** Evidence that held a calibration or a concession, but not its void, would say other than the certificate does. */
function withVoids(events: DeviceEvent[], df: number, last: number): number {
  const voids = voidsOf(events);
  let through = last;
  for (const event of events) {
    const isTold =
      event.type === 'device.conceded' || (event.type === 'calibration.recorded' && event.data.df === df);
    if (isTold && event.seq <= through) through = Math.max(through, voids.get(event.seq)?.seq ?? 0);
  }
  return through;
}
