import { MAX_PROBLEMS, convertAll, quote } from '../../shared/formats/problems.ts';
import type { Report } from '../../shared/formats/read-report.ts';
import { fingerprint, roundedFingerprint } from '../../shared/formats/results/fingerprint.ts';
import { matchDevices } from '../../shared/formats/results/match-device.ts';
import { matchTests } from '../../shared/formats/results/match-test.ts';
import { oneLine } from '../../shared/records/text.ts';
import { abridged } from '../../shared/formats/results/measurements.ts';
import { toSubmission } from '../../shared/formats/results/submission.ts';
import type { Run } from '../../shared/formats/run.ts';
import { sha256Hex } from '../../shared/ledger/hash.ts';
import type { Catalog } from '../../shared/records/catalog/catalog.ts';
import { versionAt } from '../../shared/records/catalog/versions.ts';
import type { TestDefinition } from '../../shared/records/catalog/definitions.ts';
import { mapAndPrefetch } from '../../shared/records/catalog/not-loaded.ts';
import { testRecorded } from '../../shared/records/devices/test-draft.ts';
import type { Draft } from '../../shared/records/events/event.ts';
import type { Attachment } from '../../shared/records/events/facts.ts';
import { stampOf, type SenderClock, type Stamp } from '../../shared/records/events/stamp.ts';
import type { Key } from '../../shared/records/keys/key.ts';
import { foldCase } from '../../shared/records/names.ts';
import { Refusal } from '../../shared/records/refusal.ts';
import type { CatalogReader } from '../../shared/store/catalog/reader.ts';
import type { Store } from '../../shared/store/database/store.ts';
import { readDeviceTypes } from '../../shared/store/devices/documents.ts';
import { newDeviceType, unknownDevice, withGroundForPass } from './import-questions.ts';

const MAX_RESULT_BYTES = 2 * 2 ** 20;
const MAX_IMPORT_BYTES = 48 * 2 ** 20;

export interface ImportRequest {
  store: Store;
  reader: CatalogReader;
  key: Key;
  sender: SenderClock;
  query: { test_id?: number; device_type?: string; did?: string; operator?: string };
}

export type ImportedType = 'test.recorded' | 'calibration.recorded';

/** One run or calibration, judged and ready to append. */
export interface Planned {
  did: string;
  deviceType: string;
  isNewDevice: boolean;
  draft: Draft<ImportedType>;
  stamp: Stamp & Required<Pick<Stamp, 'idempotency'>>;
  bytes: number;
  isUndated: boolean;
  /** The identity that format 1 gave it, where that differs. */
  roundedIdentity?: string;
}

export interface Plan {
  runs: Planned[];
  /** Why the file is refused. `runs` then holds its failures alone, which are recorded all the same. */
  refusal?: Refusal;
}

/** Flaws that refuse a pass, and must not cost the ledger a failure in the same file. */
const FLAWS = ['time_in_future', 'unit_mismatch', 'result_required'];

/** Checks and judges every run, and writes nothing. It adds to the report's warnings. */
export async function planImport(
  request: ImportRequest,
  report: Report,
  original: Attachment,
): Promise<Plan> {
  const { store, reader, query } = request;
  const dids = matchDevices(report.runs, query.did, report.warnings);
  // A type must require something, so on an empty ledger the test is the first thing to define.
  const testIds = await reader.runAndLoad((catalog) => matchTests(report.runs, catalog, query.test_id));
  const newType = await reader.runAndLoad(
    (catalog) => query.device_type && newDeviceType(catalog, query.device_type),
  );
  const known = await readDeviceTypes(store.db, dids);
  const defined = await reader.runAndLoad((catalog) => measurementNames(catalog, report.runs, testIds));
  const now = new Date().toISOString();
  // By run, because a run is judged again when it lacked a part of the catalogue.
  const otherTypes = new Map<number, string>();
  const checkSize = createSizeCheck();

  function plan(run: Run, index: number, catalog: Catalog): Planned {
    const [sent, test_id] = [dids[index]!, testIds[index]!];
    const device = known.get(foldCase(sent));
    const device_type = device?.device_type ?? newType;
    if (!device_type) throw unknownDevice(sent);
    if (newType && newType !== device_type) {
      otherTypes.set(
        index,
        `${quote(sent)} is of the type ${device_type}, not ${newType}, and was judged as that.`,
      );
    }
    const body = toSubmission(run, { test_id, defined: defined[index]!, original });
    const dated = stampFor(request, report, run);
    const draft = withGroundForPass(run, test_id, () =>
      testRecorded({ device_type }, { catalog, now, ...dated }, body),
    );
    draft.data.measurements = draft.data.measurements.map(abridged);
    const bytes = checkSize(draft, run);

    const identity = identityFrom(fingerprint(run, sent, test_id));
    const rounded = roundedFingerprint(run, sent, test_id);
    const stamp = { ...dated, idempotency: { key: identity, request: identity } };
    return {
      did: device?.did ?? sent,
      deviceType: device_type,
      isNewDevice: !device,
      draft,
      stamp,
      bytes,
      isUndated: !run.startedAt,
      roundedIdentity: rounded && identityFrom(rounded),
    };
  }

  const judged: (Planned | Refusal)[] = [];
  let [refused, isOnlyFlawed] = [0, true];
  for (const [index, run] of report.runs.entries()) {
    try {
      judged.push(await reader.runAndLoad((catalog) => plan(run, index, catalog)));
    } catch (error) {
      if (!(error instanceof Refusal) || error.status === 413) throw error;
      judged.push(error);
      isOnlyFlawed &&= FLAWS.includes(error.code);
      // The listing of errors stops at its limit, but a failure that is to be recorded may lie beyond.
      if (++refused >= MAX_PROBLEMS && !isOnlyFlawed) break;
    }
  }
  for (const warning of otherTypes.values()) report.warnings.push(warning);

  function plannedAt(_: Run, index: number): Planned {
    const each = judged[index]!;
    if (each instanceof Refusal) throw each;
    return each;
  }
  try {
    return { runs: convertAll(report.runs, ({ where }) => where, plannedAt) };
  } catch (refusal) {
    const failures = judged.flatMap((each) =>
      each instanceof Refusal || each.draft.data.result === 'PASS' ? [] : each,
    );
    if (!(refusal instanceof Refusal) || !isOnlyFlawed || failures.length === 0) throw refusal;
    return { runs: failures, refusal };
  }
}

/** No API key's name is in it: the same run from another sender is still the same run. */
export function identityFrom(fingerprint: string): string {
  return sha256Hex(`\nimport\n${fingerprint}`);
}

/** For each run, the folded names that its test defined at its time. */
function measurementNames(catalog: Catalog, runs: Run[], testIds: number[]): Set<string>[] {
  const names = new Map<TestDefinition, Set<string>>();
  return mapAndPrefetch(runs, ({ startedAt }, index) => {
    const test = versionAt(catalog.test.get(testIds[index]!)!, startedAt);
    if (!names.has(test)) names.set(test, new Set(test.measurements.map(({ name }) => foldCase(name))));
    return names.get(test)!;
  });
}

export function stampFor(
  { key, query, sender }: ImportRequest,
  { format }: Pick<Report, 'format'>,
  run: Pick<Run, 'operator' | 'station' | 'startedAt' | 'latestStart'>,
): Stamp {
  const operator = oneLine(run.operator ?? '', 200) || query.operator;
  if (key.role === 'station' && !operator && !key.operator) {
    const cure = "Give operator=NAME, or give the station's key a default operator.";
    throw new Refusal(400, 'operator_required', `The run names no operator. ${cure}`);
  }
  const imported = { source: format, operator, station: oneLine(run.station ?? '', 200) || undefined };
  return {
    ...stampOf(key, { operator, occurred_at: run.startedAt }, { ...sender, latest: run.latestStart }),
    imported,
  };
}

/** Gives the size of each draft in turn, and refuses the one that passes a limit. */
export function createSizeCheck(): (draft: Draft<ImportedType>, place: { where: string }) => number {
  let total = 0;
  return (draft, { where }) => {
    const bytes = Buffer.byteLength(JSON.stringify(draft));
    if (bytes <= MAX_RESULT_BYTES && (total += bytes) <= MAX_IMPORT_BYTES) return bytes;
    const limits = 'With limits and procedures, a result may take 2 MB and an import 48 MB';
    throw new Refusal(413, 'import_too_large', `${limits}; ${where} passes that. Send the file in parts.`);
  };
}
