import type { Checkpoint } from '../ledger/checkpoint.ts';
import { questionDigest } from '../ledger/question.ts';
import type { Verifier } from '../ledger/signed-note.ts';
import { fold } from '../records/devices/fold.ts';
import { Unsound } from './evidence-error.ts';
import type { Evidence } from './evidence.ts';
import { unknownEventsIn, unknownEventsWarning, type UnknownEvent } from './unknown-events.ts';
import { verifyCertificate, type VerifiedCertificate } from './verify-certificate.ts';
import { verifyComponents, type VerifiedComponent, type VerifiedDevice } from './verify-components.ts';
import { verifyEvidence, type VerifiedChain } from './verify-evidence.ts';

export interface Verified extends VerifiedDevice {
  checkpoint: Checkpoint;
  as_of?: string;
  /** Absent if the device has components and the file, such as a certificate, makes no claim to cover them. */
  components?: VerifiedComponent[];
  certificate?: VerifiedCertificate;
  /** Of the device and its components. Any of them may make the rebuilt state wrong. */
  unknownEvents: UnknownEvent[];
}

function requireDigest(evidence: Evidence): void {
  const { stream, as_of, certificate, digest } = evidence;
  if ((digest !== undefined || as_of || certificate) && digest !== questionDigest(evidence)) {
    throw new Unsound(stream, 'the date or the calibration that it was made for was changed.');
  }
}

/** Checks all that a file claims: the device's record, its components' and its certificate. Throws `Unsound`. */
export function verifyWhole(evidence: Evidence, verifier: Verifier): Verified {
  const { checkpoint, ...chain } = verifyEvidence(evidence, verifier);
  try {
    return verifyClaims(evidence, chain, checkpoint);
  } catch (error) {
    // A claim may be borne out by the very event that was not understood.
    const unknown = unknownEventsIn([chain]);
    if (error instanceof Unsound && unknown.length > 0) error.message += ` ${unknownEventsWarning(unknown)}`;
    throw error;
  }
}

function verifyClaims(evidence: Evidence, chain: VerifiedChain, checkpoint: Checkpoint): Verified {
  const as_of = evidence.as_of ?? undefined;
  if (evidence.certificate && as_of) throw new Unsound(chain.stream, 'a certificate has no as_of.');
  const device = fold(chain.sealed, { as_of });
  if (!device) throw new Unsound(chain.stream, `by its sealed events, it did not exist at ${as_of}.`);
  const own = { ...chain, device };

  const certificate = evidence.certificate && verifyCertificate(chain, evidence.certificate);
  requireDigest(evidence);
  const claimsComponents = evidence.components !== undefined || evidence.as_of !== undefined;
  const components =
    claimsComponents || device.components.length === 0
      ? verifyComponents(own, evidence.components ?? [], checkpoint, as_of)
      : undefined;
  const unknownEvents = unknownEventsIn([own, ...(components ?? [])]);
  return { ...own, checkpoint, as_of, components, certificate, unknownEvents };
}
