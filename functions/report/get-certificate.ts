import { setTimeout as sleep } from 'node:timers/promises';
import type { Db } from 'mongodb';
import * as z from 'zod';
import { READERS, defineEndpoint } from '../../shared/http/endpoint.ts';
import { download } from '../../shared/http/reply.ts';
import { withExpiry } from '../../shared/records/calibration/expiry.ts';
import { termFaultsOf } from '../../shared/records/calibration/later-rules.ts';
import { instrumentAt } from '../../shared/records/catalog/catalog.ts';
import { mapAndPrefetch } from '../../shared/records/catalog/not-loaded.ts';
import { DevicePath } from '../../shared/records/devices/submissions.ts';
import { deviceStream } from '../../shared/records/events/event.ts';
import { Df, integerText } from '../../shared/records/fields.ts';
import { Refusal, refuseField } from '../../shared/records/refusal.ts';
import { earlier, later, shifted } from '../../shared/records/time/instant.ts';
import { CLOCK_TOLERANCE_MS } from '../../shared/records/time/order.ts';
import { DayOrInstant, TimeZone, spanOf, type Span } from '../../shared/records/time/span.ts';
import { withCatalog } from '../../shared/store/catalog.ts';
import { readWeighedChain, type WeighedEvent } from '../../shared/store/devices/weighed-chain.ts';
import { latestCheckpoint } from '../../shared/store/log/checkpoints.ts';
import { sealedLeaves } from '../../shared/store/log/entries.ts';
import { evidenceOf, forCertificate } from '../../shared/store/log/evidence.ts';
import { certificateFacts } from './certificate-facts.ts';
import { renderCertificate } from './certificate.ts';

/** Past these, the evidence would not fit in the function's memory, or the PDF in Lambda's answer. */
const MOST_EVENTS = 5000;
const MOST_EVENT_MEGABYTES = 32;
const MOST_PDF_BYTES = 4_700_000;
/** How often a deployment's sealer runs. */
const SEALED_WITHIN_SECONDS = 60;
/** Long enough for a local server's sealer, so that a station can record and then print. */
const WAIT_FOR_SEAL_MS = 4000;

const CertificateQuery = z.strictObject({
  df: integerText(Df).optional().meta({ description: 'May be left out if the device has only one.' }),
  on: DayOrInstant.optional().meta({
    description: 'The calibration in force at this time, or the only one of this day. Default: now.',
  }),
  tz: TimeZone.optional(),
});

export const getCertificate = defineEndpoint({
  route: 'GET /device/{did}/certificate',
  summary: 'Download the certificate of one calibration, as a PDF that carries its evidence.',
  roles: READERS,
  workload: 'bulk',
  input: { path: DevicePath, query: CertificateQuery },
  output: { 200: 'application/pdf' },
  async handle({ path, query, store, zone }) {
    const events = await readWeighedChain(store.db, path.did);
    // The function that recorded the last event may have a clock that is ahead of this one's.
    const issuedAt = later(new Date().toISOString(), events.at(-1)!.recorded_at);
    const during = upTo(issuedAt, spanOf(query.on ?? issuedAt, query.tz ?? zone));
    const facts = certificateFacts(events, query.df, during);
    const { device, period, through } = facts;

    checkSize(events.slice(0, through));
    await untilSealed(store.db, device.did, through);
    const evidence = await evidenceOf(store.db, path.did, through);
    if (evidence.proofs.length < through) throw notSealed(evidence.proofs.length + 1);

    const fromCatalog = await withCatalog(store, (catalog) => ({
      instruments: mapAndPrefetch(period.equipment, (id) => ({
        id,
        entry: instrumentAt(catalog, id, period.valid_from),
      })),
      expiresAt: withExpiry(period, catalog).expires_at,
      ...termFaultsOf(period, catalog),
    }));
    // An instant means the same to a verifier in any time zone.
    const on = during.end;
    const pdf = await renderCertificate({
      ...facts,
      ...fromCatalog,
      on,
      issuedAt,
      evidence: forCertificate(evidence, { df: period.df, seq: period.seq, on }),
    });
    if (pdf.length > MOST_PDF_BYTES) throw tooLarge('make a PDF of over 4.7 MB');
    return download(pdf, 'application/pdf', `${device.did}-certificate-${period.df}-${period.seq}.pdf`);
  },
});

/** Nobody knows yet what will be in force later today. */
function upTo(now: string, { start, end }: Span): Span {
  if (start > shifted(now, CLOCK_TOLERANCE_MS)) {
    const detail = `"on" begins at ${start}, which is in the future. Leave it out for now, or check tz.`;
    throw refuseField(400, 'invalid_request', 'on', detail);
  }
  return { start: earlier(start, now), end: earlier(end, now) };
}

async function untilSealed(db: Db, did: string, seq: number): Promise<void> {
  for (const end = Date.now() + WAIT_FOR_SEAL_MS; Date.now() < end; await sleep(250)) {
    const size = (await latestCheckpoint(db))?.size ?? 0;
    if ((await sealedLeaves(db, deviceStream(did), seq, seq, size)).length > 0) return;
  }
}

function checkSize(events: WeighedEvent[]): void {
  if (events.length > MOST_EVENTS) throw tooLarge(`number over ${MOST_EVENTS}`);
  const bytes = events.reduce((sum, event) => sum + event.bytes, 0);
  if (bytes > MOST_EVENT_MEGABYTES * 2 ** 20) throw tooLarge(`take over ${MOST_EVENT_MEGABYTES} MB`);
}

function tooLarge(excess: string): Refusal {
  const detail = `The events that this certificate must carry ${excess}. Use "qc-ledger export" for its evidence.`;
  return new Refusal(409, 'evidence_too_large', detail);
}

function notSealed(seq: number): Refusal {
  const cause = `The certificate rests on event ${seq}, which no signed checkpoint covers yet.`;
  const cure = 'Try again in a minute. If it is still refused, the sealer is not running.';
  return new Refusal(409, 'not_sealed', `${cause} ${cure}`, { retry_after: SEALED_WITHIN_SECONDS });
}
