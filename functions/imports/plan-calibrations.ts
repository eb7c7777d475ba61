// Checks and judges every calibration of a table, and writes nothing.
import { aboutDevice } from '../../shared/formats/calibration/read-sets.ts';
import { matchTerms, toSubmission } from '../../shared/formats/calibration/submission.ts';
import type { CalibrationSet } from '../../shared/formats/calibration/to-set.ts';
import { MAX_PROBLEMS, convertAll } from '../../shared/formats/problems.ts';
import type { CalibrationReport } from '../../shared/formats/read-import.ts';
import { matchDevices } from '../../shared/formats/results/match-device.ts';
import { calibrationRecorded } from '../../shared/records/calibration/draft.ts';
import type { CalibrationSubmission } from '../../shared/records/calibration/submission.ts';
import { quantityNamed, quantityVersions, type Catalog } from '../../shared/records/catalog/catalog.ts';
import { versionAt } from '../../shared/records/catalog/versions.ts';
import type { WriteContext } from '../../shared/records/devices/write-context.ts';
import type { Draft } from '../../shared/records/events/event.ts';
import type { Attachment } from '../../shared/records/events/facts.ts';
import { noteOrRefuse } from '../../shared/records/events/flaws.ts';
import { compareText, foldCase } from '../../shared/records/names.ts';
import { Refusal, refuseField } from '../../shared/records/refusal.ts';
import { readDeviceTypes } from '../../shared/store/devices/documents.ts';
import { newDeviceType, unknownDevice } from './import-questions.ts';
import { createSizeCheck, identityFrom, stampFor, type ImportRequest, type Planned } from './plan-import.ts';

/** One bad set refuses the file. It adds to the report's warnings. */
export async function planCalibrations(
  request: ImportRequest,
  report: CalibrationReport,
  original: Attachment,
): Promise<Planned[]> {
  const { store, reader, query } = request;
  const dids = matchDevices(report.sets, query.did, report.warnings);
  const newType = await reader.runAndLoad(
    (catalog) => query.device_type && newDeviceType(catalog, query.device_type),
  );
  const known = await readDeviceTypes(store.db, dids);
  const now = new Date().toISOString();
  const warnings = new Set<string>();
  const checkSize = createSizeCheck();

  function plan(set: CalibrationSet, did: string, catalog: Catalog): Planned {
    const versions = quantityVersions(catalog, dfOf(set, report, catalog), { field: 'df' });
    const dated = stampFor(request, report, set);
    // As in a request: the version in force at the time, or else the latest, which takes sets from before its terms.
    let quantity = versionAt(versions, dated.occurred_at);
    if (matchTerms(set, quantity) instanceof Refusal) quantity = versionAt(versions);
    const matched = matchTerms(set, quantity);
    if (matched instanceof Refusal) throw matched;

    const body = toSubmission(set, { quantity, matched, original }, warnings);
    const draft = judged(set, { ...dated, catalog, now }, body);
    const device = known.get(foldCase(did));
    const deviceType = device?.device_type ?? newType;
    if (!deviceType) throw unknownDevice(did);
    const identity = identityFrom(fingerprint(set, did, body));
    return {
      did: device?.did ?? did,
      deviceType,
      isNewDevice: !device,
      draft,
      stamp: { ...dated, idempotency: { key: identity, request: identity } },
      bytes: checkSize(draft, set),
      isUndated: !set.startedAt,
    };
  }

  const planned: (Planned | Refusal)[] = [];
  let refused = 0;
  for (const [index, set] of report.sets.entries()) {
    const did = dids[index]!;
    try {
      planned.push(await reader.runAndLoad((catalog) => aboutDevice(did, () => plan(set, did, catalog))));
    } catch (error) {
      if (!(error instanceof Refusal) || error.status === 413) throw error;
      planned.push(error);
      if (++refused === MAX_PROBLEMS) break;
    }
  }
  report.warnings.push(...warnings);
  return convertAll(
    planned,
    (_, index) => report.sets[index]!.where,
    (each) => {
      if (each instanceof Refusal) throw each;
      return each;
    },
  );
}

/** A row's own word comes before the request's, as its `test_id` does. */
function dfOf(set: CalibrationSet, report: CalibrationReport, catalog: Catalog): number {
  const { df, quantity } = (set.df ?? set.quantity) === undefined ? report : set;
  const named = quantity === undefined ? df : quantityNamed(catalog, quantity, { field: 'quantity' }).df;
  if (named === undefined)
    throw refuseField(422, 'quantity_needed', 'df', 'The row names no quantity. Fill it in, or give df.');
  if (df === undefined || df === named) return named;
  throw refuseField(
    422,
    'quantity_mismatch',
    'quantity',
    `The quantity is data format ${named}, not ${df}. Give one of the two.`,
  );
}

/** The service's verdict, and a failure wherever the file states one. */
function judged(
  set: CalibrationSet,
  context: WriteContext,
  body: CalibrationSubmission,
): Draft<'calibration.recorded'> {
  if (set.failures.length === 0) return calibrationRecorded(context, body);
  const { type, data } = calibrationRecorded({ ...context, flaws: undefined }, body);
  const failures = [...set.failures, ...(data.failures ?? [])];
  return {
    type,
    data: { ...data, result: 'FAIL', failures, flaws: noteOrRefuse(context.flaws ?? [], true) },
  };
}

/**
 * Identifies a calibration by what it says, so that it is recorded once whether its table is long or wide,
 * sorted or split. Fingerprints are stored for good: a change here would record every old file again.
 */
function fingerprint({ startedAt }: CalibrationSet, did: string, body: CalibrationSubmission): string {
  const { df, coefficient, offset, values, points, valid_until } = body;
  const terms = Object.entries(values ?? { coefficient, offset }).sort(([a], [b]) => compareText(a, b));
  const readings = (points ?? []).map(({ reference, as_found, as_left, tolerance }) =>
    JSON.stringify([reference, as_found, as_left, tolerance]),
  );
  return JSON.stringify(['calibration', foldCase(did), df, startedAt, terms, readings.sort(), valid_until]);
}
