import type { Checkpoint } from '../../../shared/ledger/checkpoint.ts';
import { readAhead } from '../../../shared/ledger/read-ahead.ts';
import type { Verifier } from '../../../shared/ledger/signed-note.ts';
import { CATALOG_STREAM, KEYS_STREAM } from '../../../shared/records/events/event.ts';
import type { DocumentName, StreamRecord } from '../../../shared/store/log/records.ts';
import type { KeyAsStored } from '../../../shared/store/log/stored-keys.ts';
import type { StoredLog } from '../../../shared/store/log/stored-log.ts';
import type { ApiClient, RequestOptions } from '../../api-client.ts';
import { checkKeys } from './check-keys.ts';
import { checkLog, type LogEntry } from './check-log.ts';
import { checkStoredLog } from './check-stored-log.ts';
import { checkStream, type StreamCheck } from './check-stream.ts';
import type { Report } from './finding.ts';
import { matchDocuments } from './match-documents.ts';
import { matchLeaves } from './match-leaves.ts';
import { fetchCheckpoint } from './read-checkpoint.ts';
import { typeVersions } from './type-versions.ts';

const PAGE = 500;

export interface Counts {
  /** Of the checkpoint that is audited. */
  size: number;
  entries: number;
  documents: number;
  events: number;
  streams: number;
}

export interface AuditOptions {
  verifier: Verifier;
  saved?: Checkpoint;
  /** How long an event may wait for the sealer. */
  graceMs: number;
  /** An empty folder for working files. */
  folder: string;
  report: Report;
  onPage?: (counts: Counts) => void;
}

export interface AuditResult extends Counts {
  /** Recent events that the checkpoint does not cover. */
  unsealed: number;
  note?: string;
}

interface EntryPage {
  entries: LogEntry[];
  stored: StoredLog;
}

interface RecordPage {
  records: StreamRecord[];
  strays: string[];
  keys?: KeyAsStored[];
}

/**
 * Reads the checkpoint, then the ids of the devices, then the events. Whatever one
 * step saw was committed with its events before the last step began, so writes meanwhile raise no finding.
 */
export async function auditLedger(api: ApiClient, options: AuditOptions): Promise<AuditResult> {
  const { verifier, saved, graceMs, folder, report, onPage } = options;
  const started = Date.now();
  const checkpoint = await fetchCheckpoint(api, verifier, report);
  const { size, note } = checkpoint;
  const counts = { size, entries: 0, documents: 0, events: 0, streams: 0 };
  const log = checkLog(checkpoint, saved, report);
  const leaves = matchLeaves(folder, size, report);
  const documents = matchDocuments(folder, size, report);

  let failure: Error | undefined;

  async function* read<Page>(list: string, query: RequestOptions['query']): AsyncGenerator<Page> {
    for await (const page of readAhead(
      api.pages<Page>(`/log/${list}`, { query: { limit: PAGE, ...query } }),
    )) {
      if (failure) throw failure;
      yield page;
      onPage?.(counts);
    }
  }

  async function readLog(): Promise<void> {
    const checkStored = checkStoredLog(verifier, report);
    for await (const { entries, stored } of read<EntryPage>('entries', { to: size, stored: true })) {
      for (const entry of entries) {
        log.add(entry);
        if (typeof entry.stream === 'string') leaves.addSealed(entry);
      }
      counts.entries += entries.length;
      // Without a note that the key opens, the audit has failed, and every other note would fail alike.
      if (note !== undefined) checkStored(stored);
    }
    log.finish();
  }

  async function readRecords(): Promise<void> {
    for await (const page of read<{ documents: DocumentName[] }>('documents', {})) {
      for (const document of page.documents) documents.addDocument(document);
      counts.documents += page.documents.length;
    }

    const keyCheck = checkKeys(report);
    const types = typeVersions();
    let open: StreamCheck | undefined;
    for await (const { records, strays, keys } of read<RecordPage>('records', { stored: true })) {
      for (const detail of strays) report({ code: 'event_misplaced', detail });
      for (const record of records) {
        const { stream } = 'event' in record ? record.event : record;
        if (open?.stream !== stream) {
          open?.finish();
          const onEvent =
            stream === KEYS_STREAM ? keyCheck.add : stream === CATALOG_STREAM ? types.add : undefined;
          open = checkStream(stream, report, types, onEvent);
          documents.addStream(stream);
          counts.streams += 1;
        }
        if ('event' in record) {
          open.add(record);
          leaves.addStored(record.event, !isRecent(record.event.recorded_at));
          counts.events += 1;
        } else {
          open.finish(record);
          open = undefined;
        }
      }
      if (keys) keyCheck.compare(keys);
    }
    open?.finish();
  }

  /** A time in the future, or no time at all, must not excuse an event for ever. */
  function isRecent(time: unknown): boolean {
    const recorded = typeof time === 'string' ? Date.parse(time) : NaN;
    return recorded >= started - graceMs && recorded <= Date.now() + graceMs;
  }

  // The log under a checkpoint never changes, so it is read alongside. Both end before a failure is thrown.
  await Promise.all(
    [readLog(), readRecords()].map((reader) => reader.catch((error: Error) => (failure ??= error))),
  );
  if (failure) throw failure;

  documents.finish();
  return { ...counts, unsealed: leaves.finish(), note };
}
