import type { CertificatePointer } from '../ledger/question.ts';
import { appliedDuring, coefficientPeriods, type Period } from '../records/calibration/periods.ts';
import type { Approval, Concession } from '../records/devices/device.ts';
import { concessionEntry, voidsOf } from '../records/devices/entries.ts';
import { fold } from '../records/devices/fold.ts';
import type { DeviceEvent } from '../records/events/event.ts';
import { TOO_EARLY, Unsound } from './evidence-error.ts';
import type { VerifiedChain } from './verify-evidence.ts';

export interface VerifiedCertificate {
  /** The instant that the certificate was asked for. The events bear it out, but nothing signs it. */
  on: string;
  /** From the verified events alone. */
  calibration: Period;
  /** Whether its own `valid_until` had passed by `on`. A quantity's `valid_days` is not in the evidence. */
  expired: boolean;
  /** The last that was signed while this calibration was in force. */
  approval: Approval | null;
  /** Those that cover this calibration, less the voided. */
  concessions: Concession[];
}

/** Whether a calibration was the one in force by what was `known`: one that arrives late may never have been. */
export function wasInForce({ df, seq }: Period, known: DeviceEvent[]): boolean {
  return coefficientPeriods(known).findLast((period) => period.df === df)?.seq === seq;
}

/** Those that name this calibration, or a blocker of its data format while it was in force. None is voided. */
export function concessionsCovering(period: Period, events: DeviceEvent[]): Concession[] {
  const voids = voidsOf(events);
  return events.flatMap((event) => {
    if (event.type !== 'device.conceded' || voids.has(event.seq)) return [];
    const covers = event.data.blockers.some(
      ({ df, seq }) =>
        df === period.df && (seq === period.seq || wasInForce(period, events.slice(0, event.seq))),
    );
    return covers ? concessionEntry(event) : [];
  });
}

function approvalOf(period: Period, events: DeviceEvent[]): Approval | null {
  const signed = events.findLast(
    (event) => event.type === 'device.approved' && wasInForce(period, events.slice(0, event.seq)),
  );
  if (!signed) return null;
  // A later approval is of another calibration, and must not stand in for this one's.
  return fold(events.filter((event) => event.type !== 'device.approved' || event === signed))!.approval;
}

/** Finds the calibration that a certificate points to, and checks the pointer against the events. */
export function verifyCertificate(
  { stream, sealed, unsealed }: VerifiedChain,
  { df, seq, on }: CertificatePointer,
): VerifiedCertificate {
  function refuse(reason: string): never {
    throw new Unsound(stream, `its certificate is for event ${seq}, which ${reason}.`);
  }
  // A certificate rests on all of its events. One without a proof could be the void of its calibration.
  if (unsealed[0]) throw new Unsound(stream, `event ${unsealed[0].seq} is unsealed. ${TOO_EARLY}`);
  if (sealed[seq - 1]?.type !== 'calibration.recorded') refuse('is not a calibration in it');
  const voiding = voidsOf(sealed).get(seq);
  if (voiding) refuse(`event ${voiding.seq} voided`);

  const calibration = coefficientPeriods(sealed).find((period) => period.seq === seq)!;
  if (calibration.df !== df) refuse(`is of data format ${calibration.df}, not ${df}`);
  if (!appliedDuring(calibration, { start: on, end: on })) refuse(`was not in force at ${on}`);
  const expired = (calibration.valid_until ?? on) < on;
  return {
    on,
    calibration,
    expired,
    approval: approvalOf(calibration, sealed),
    concessions: concessionsCovering(calibration, sealed),
  };
}
