// Sound evidence of a bad device must not be read as a good device's.
import type { DeviceState } from '../records/devices/device.ts';
import { fold } from '../records/devices/fold.ts';
import { BLOCKER_KINDS } from '../records/readiness/blocker-kinds.ts';
import type { Concern } from '../records/readiness/concern.ts';
import { blockerText } from '../records/wording.ts';
import { unknownEventsWarning } from './unknown-events.ts';
import type { VerifiedCertificate } from './verify-certificate.ts';
import type { VerifiedDevice } from './verify-components.ts';
import type { Verified } from './verify-whole.ts';

const present = (lines: unknown[]): string[] => lines.filter((line) => typeof line === 'string');

/** Evidence holds no catalogue. So all that the device has ever had counts as required, and must have been done again. */
function isRedone({ kind, redone }: Concern, { tests, coefficients }: DeviceState): boolean {
  const counted = tests.filter(({ informational }) => !informational);
  const calibrated = kind === 'return' ? coefficients : [];
  return (
    redone !== undefined &&
    counted.length + calibrated.length > 0 &&
    counted.every(({ test_id }) => redone.tests.includes(test_id)) &&
    calibrated.every(({ df }) => redone.calibrations.includes(df))
  );
}

function concernWarning(concern: Concern, device: DeviceState, subject: string): string {
  const { kind, test_id, df, seq } = concern;
  const unresolved = `FAILURE UNRESOLVED: ${subject} has a failure that nothing has answered.`;
  switch (kind) {
    case 'scrap':
      return `SCRAPPED: ${subject} was scrapped.`;
    case 'hold':
      return `ON HOLD: ${subject} is on hold.`;
    case 'return':
      return `RETURNED: ${subject} came back, and must pass its required tests again.`;
    case 'fail_entry':
      return unresolved;
    case 'test_failure': {
      const { result, informational } = device.tests.find((test) => test.test_id === test_id)!;
      if (result === 'PASS') return unresolved;
      const outcome = result === 'FAIL' ? 'failed' : 'did not finish';
      return `TEST FAILED: ${subject} ${outcome} its last run of test ${test_id}${informational ? ', which was informational' : ''}.`;
    }
    case 'outside_limits':
      return `TEST OUTDATED: ${subject} passed test ${test_id} by other limits than those that apply.`;
    case 'calibration_failure':
      return device.coefficients.some((each) => each.seq === seq)
        ? `CALIBRATION FAILED: ${subject} failed it for data format ${df}.`
        : unresolved;
    case 'calibration_order':
      return `CALIBRATION IN DOUBT: ${subject} may hold other numbers for data format ${df}.`;
    case 'retest':
      return `RETEST REQUIRED: ${subject} was worked on, and ${test_id ? `test ${test_id}` : `data format ${df}`} is due again.`;
  }
}

/** The calibration `certified` is left to `certificateWarnings`. */
function deviceWarnings(device: DeviceState, subject: string, certified?: number): string[] {
  const open = device.open.concerns
    .filter((concern) => concern.seq !== certified && !isRedone(concern, device))
    .sort((a, b) => BLOCKER_KINDS[b.kind].rank - BLOCKER_KINDS[a.kind].rank);
  const concessions = device.concessions.map(
    ({ reference, signer, signed_at, blockers, reason }) =>
      `CONCESSION: ${subject} has ${reference}, which ${signer} signed at ${signed_at}. It covers: ${blockers.map(blockerText).join(' ')} Reason: ${reason}`,
  );
  return [...new Set(open.map((concern) => concernWarning(concern, device, subject))), ...concessions];
}

/** The service takes a signature only of the record's head, so one of any other hash does not cover what precedes it. */
function signatureWarnings({ sealed }: VerifiedDevice, subject: string): string[] {
  return sealed.flatMap(({ type, data, seq, prev }) => {
    if ((type !== 'device.approved' && type !== 'device.conceded') || data.head === prev) return [];
    const what = type === 'device.approved' ? 'an approval' : 'a concession';
    return `SIGNATURE OF ANOTHER RECORD: ${subject} has ${what} in event ${seq}, whose head is not the event before it.`;
  });
}

/** A past date must not hide what the same file shows to have happened since. */
function recordWarnings(
  record: VerifiedDevice,
  subject: string,
  as_of?: string,
  certified?: number,
): string[] {
  const then = deviceWarnings(record.device, subject, certified);
  const now = as_of ? deviceWarnings(fold(record.sealed)!, subject, certified) : [];
  return [
    ...signatureWarnings(record, subject),
    ...then,
    ...now.filter((line) => !then.includes(line)).map((line) => `LATER ${line}`),
  ];
}

function certificateWarnings({ calibration, on, expired }: VerifiedCertificate): string[] {
  const { result, failures = [], doubt, suspect_by, valid_to } = calibration;
  return present([
    result === 'FAIL' && ['CALIBRATION FAILED:', ...failures].join(' '),
    doubt && `IN DOUBT: ${doubt.detail}`,
    suspect_by && `SUSPECT: the next calibration (event ${suspect_by}) found the device outside a tolerance.`,
    expired && `EXPIRED: the calibration was no longer valid at ${on}.`,
    valid_to && `REPLACED: another calibration took over at ${valid_to}.`,
  ]);
}

export function warningsOf(verified: Verified): string[] {
  const { certificate, components = [], as_of, sealed, unknownEvents } = verified;
  // A certificate's evidence stops at a past event, after which a hold may well have been lifted.
  const subject = certificate ? `as of event ${sealed.length}, this device` : 'this device';
  return [
    ...(unknownEvents.length > 0 ? [unknownEventsWarning(unknownEvents)] : []),
    ...(certificate ? certificateWarnings(certificate) : []),
    ...recordWarnings(verified, subject, as_of, certificate?.calibration.seq),
    ...components.flatMap((part) => recordWarnings(part, `component ${part.device.did}`, as_of)),
  ];
}
