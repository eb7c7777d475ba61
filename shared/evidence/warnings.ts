// Sound evidence of a bad device must not be read as a good device's.
import type { DeviceState } from '../records/devices/device.ts';
import { fold } from '../records/devices/fold.ts';
import { readinessFactsOf } from '../records/readiness/facts.ts';
import { unknownEventsWarning } from './unknown-events.ts';
import type { VerifiedCertificate } from './verify-certificate.ts';
import type { VerifiedDevice } from './verify-components.ts';
import type { Verified } from './verify-whole.ts';

const present = (lines: unknown[]): string[] => lines.filter((line) => typeof line === 'string');

/** The calibration `certified` is left to `certificateWarnings`. */
function deviceWarnings(device: DeviceState, subject: string, certified?: number): string[] {
  const { scrapped, on_hold, unresolved, passed_since_return, failed } = readinessFactsOf(device);
  const miscalibrated = device.coefficients.filter(
    ({ result, seq }) => result === 'FAIL' && seq !== certified,
  );
  return present([
    scrapped && `SCRAPPED: ${subject} was scrapped.`,
    on_hold && `ON HOLD: ${subject} is on hold.`,
    passed_since_return && `RETURNED: ${subject} came back, and must pass its required tests again.`,
    unresolved?.length && `FAILURE UNRESOLVED: ${subject} has a failure that nothing has answered.`,
    failed && `TEST FAILED: ${subject} failed its last run of test ${failed.join(', ')}.`,
    ...miscalibrated.map(({ df }) => `CALIBRATION FAILED: ${subject} failed it for data format ${df}.`),
  ]);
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
  return [...then, ...now.filter((line) => !then.includes(line)).map((line) => `LATER ${line}`)];
}

function certificateWarnings({ calibration, on, expired }: VerifiedCertificate): string[] {
  const { result, failures = [], suspect, suspect_by, valid_to } = calibration;
  return present([
    result === 'FAIL' && ['CALIBRATION FAILED:', ...failures].join(' '),
    suspect && `SUSPECT: the next calibration (event ${suspect_by}) found the device outside a tolerance.`,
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
