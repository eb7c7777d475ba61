import { EvidenceError, Unsound } from '../../shared/evidence/evidence-error.ts';
import { MAX_MEGABYTES, readEvidence } from '../../shared/evidence/read-evidence.ts';
import { reportOf, type Report } from '../../shared/evidence/report.ts';
import type { VerifiedDevice } from '../../shared/evidence/verify-components.ts';
import { verifyWhole, type Verified } from '../../shared/evidence/verify-whole.ts';
import { warningsOf } from '../../shared/evidence/warnings.ts';
import type { Verifier } from '../../shared/ledger/signed-note.ts';
import { shownDevice } from '../../shared/records/devices/device.ts';
import { CommandError } from '../command-error.ts';
import { formatTable, safeJson, safeText } from '../terminal.ts';
import { readBytes } from './read-file.ts';

export interface VerifyOptions {
  key: Verifier;
  head?: string;
  requireSealed?: boolean;
  requireComponents?: boolean;
  json?: boolean;
}

function forPeople({ warnings, headline, facts, tables, proves, doesNotProve }: Report): string {
  const list = (title: string, lines: string[]): string => [title, ...lines].join('\n- ');
  return [
    ...[...warnings, headline].map(safeText),
    formatTable(facts),
    ...tables.map(({ title, heading, rows }) => `${title}\n${formatTable([heading, ...rows])}`),
    list('This proves', proves),
    list('It does not prove', doesNotProve),
  ].join('\n\n');
}

function forPrograms(verified: Verified): string {
  const { checkpoint, as_of, certificate, components } = verified;
  const recordOf = ({ sealed, unsealed, device }: VerifiedDevice): object => ({
    sealed: sealed.length,
    unsealed: unsealed.map(({ seq }) => seq),
    device: shownDevice(device),
  });
  return safeJson({
    warnings: warningsOf(verified),
    unknown_events: verified.unknownEvents,
    checkpoint: { ...checkpoint, root: checkpoint.root.toString('base64') },
    as_of,
    certificate,
    ...recordOf(verified),
    components:
      components?.map((part) => ({ parent: part.parent, depth: part.depth, ...recordOf(part) })) ?? null,
  });
}

function requireAsked(verified: Verified, { head, requireSealed, requireComponents }: VerifyOptions): void {
  const records = [verified, ...(verified.components ?? [])];
  if (head && !records.some(({ sealed }) => sealed.some(({ hash }) => hash === head))) {
    throw new Unsound(verified.stream, `none of its sealed events has the hash ${head}.`);
  }
  if (requireComponents && !verified.components) {
    throw new Unsound(verified.stream, "it leaves out its components' records.");
  }
  const waiting = requireSealed && records.find(({ unsealed }) => unsealed.length > 0);
  if (waiting) throw new Unsound(waiting.stream, `event ${waiting.unsealed[0]!.seq} is unsealed.`);
}

export async function verifyFile(path: string, options: VerifyOptions): Promise<void> {
  const bytes = await readBytes(path, "a certificate or a device's evidence", MAX_MEGABYTES);
  try {
    const verified = verifyWhole(await readEvidence(bytes, path), options.key);
    requireAsked(verified, options);
    console.log(options.json ? forPrograms(verified) : forPeople(reportOf(verified)));
  } catch (error) {
    // The message quotes the file, which must not get a line of its own to call itself sound.
    throw error instanceof EvidenceError ? new CommandError(safeText(error.message)) : error;
  }
}
