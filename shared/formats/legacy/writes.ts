// Checks a planned device and its entries with the service's own rules, so that a dry run tells the truth.
import type * as z from 'zod';
import { calibrationRecorded } from '../../records/calibration/draft.ts';
import { CalibrationSubmission } from '../../records/calibration/submission.ts';
import { testVersions, type Catalog } from '../../records/catalog/catalog.ts';
import { allVersions, versionAt } from '../../records/catalog/versions.ts';
import type { TestDefinition } from '../../records/catalog/definitions.ts';
import * as drafts from '../../records/devices/drafts.ts';
import * as sent from '../../records/devices/submissions.ts';
import { testRecorded } from '../../records/devices/test-draft.ts';
import type { Draft } from '../../records/events/event.ts';
import { foldCase } from '../../records/names.ts';
import { CLOCK_TOLERANCE_MS } from '../../records/time/order.ts';
import { Unplaceable } from './finding.ts';
import type { LegacyDevice } from './plan-device.ts';
import type { LegacyEntry } from './plan-entries.ts';

export interface Destination {
  catalog: Catalog;
  now: string;
  /** Marks every event as imported. */
  source: string;
}

/** A request's body, and the event that the service will make of it. */
export interface LegacyWrite {
  body: object;
  draft: Draft;
  adjustments: string[];
}

export function deviceWrite(
  device: LegacyDevice,
  destination: Destination,
): LegacyWrite & { draft: Draft<'device.created'> } {
  const body = checked(sent.DeviceSubmission, device, destination);
  return { body, draft: drafts.deviceCreated(destination, body), adjustments: [] };
}

export function entryWrite(entry: LegacyEntry, device: LegacyDevice, destination: Destination): LegacyWrite {
  if (entry.kind === 'test') return testWrite(entry, device, destination);
  const { occurred_at, operator, adjustments } = entry;
  const context = { ...destination, occurred_at };
  const fields = { ...entry.body, occurred_at, operator, notes: entry.notes.join('\n') || undefined };
  if (entry.kind === 'calibration') {
    const body = checked(CalibrationSubmission, fields, destination);
    return { body, draft: calibrationRecorded(context, body), adjustments };
  }
  const body = checked(
    sent.HistorySubmission,
    { ...fields, notes: fields.notes ?? '(no notes)' },
    destination,
  );
  // What the service adds to an entry depends on the device's state then, and is no part of its gist.
  return {
    body,
    draft: { type: 'history.added', data: { type: body.type, notes: body.notes } },
    adjustments,
  };
}

type LegacyTest = LegacyEntry & { kind: 'test' };

function testWrite(entry: LegacyTest, device: LegacyDevice, destination: Destination): LegacyWrite {
  const { occurred_at, operator } = entry;
  const test = fittingVersion(entry, destination.catalog);
  const differing = differences(entry, test);
  const notes =
    [...entry.notes, ...differing.map(([name, text]) => `${name}: ${text}`)].join('\n') || undefined;
  const fields = { ...entry.body, version: test.version, occurred_at, operator, notes };
  const body = checked(sent.TestSubmission, fields, destination);
  const draft = testRecorded(device, { ...destination, occurred_at }, body);

  const adjustments = [
    ...entry.adjustments,
    ...differing.map(([name]) => `Its ${name} is not that of test ${test.test_id}; it is kept in the notes.`),
  ];
  if (body.result === 'PASS' && draft.data.result !== 'PASS') {
    const failed = draft.data.measurements.filter(({ result }) => result === 'FAIL');
    // A reading that the old store never kept is no evidence of failure.
    if (failed.every(({ missing }) => missing)) {
      throw new Unplaceable(
        `It passed, but lacks "${failed[0]?.name}", so test ${test.test_id} would make it a FAIL. ` +
          'Publish the test as it was then, and after that as it is now.',
      );
    }
    adjustments.push(`It passed, but is outside the limits of test ${test.test_id}; a FAIL is recorded.`);
  }
  return { body, draft, adjustments };
}

/** Old results predate the catalogue, so their content shows their version better than their time does. */
function fittingVersion(entry: LegacyTest, catalog: Catalog): TestDefinition {
  const versions = testVersions(catalog, entry.body.test_id, { field: 'test_id' });
  const measured = new Set(entry.body.measurements?.map(({ name }) => foldCase(name)));
  const candidates = [versionAt(versions, entry.occurred_at), ...allVersions(versions)];
  const complete = candidates.filter((test) =>
    test.measurements.every(({ name }) => measured.has(foldCase(name))),
  );
  const mismatch = (test: TestDefinition): number => differences(entry, test).length;
  return (complete.length > 0 ? complete : candidates).sort((a, b) => mismatch(a) - mismatch(b))[0]!;
}

function differences({ definition }: LegacyTest, test: TestDefinition): [string, string][] {
  const known: Record<string, string[]> = {
    name: [test.name, ...test.aliases],
    procedure: [test.procedure],
    pass_criterion: [test.pass_criterion],
  };
  return Object.entries(definition).filter(
    ([name, text]) => text !== undefined && !known[name]!.map(foldCase).includes(foldCase(text)),
  );
}

function checked<T extends sent.DeviceWrite>(
  schema: z.ZodType<T>,
  fields: object,
  { source, now }: Destination,
): T {
  const { data, error } = schema.safeParse({ ...fields, imported: { source } });
  if (error) {
    const faults = error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`);
    throw new Unplaceable(`It does not fit the ledger (${faults.slice(0, 5).join('; ')}). Mend the export.`);
  }
  if (data.occurred_at && Date.parse(data.occurred_at) > Date.parse(now) + CLOCK_TOLERANCE_MS) {
    throw new Unplaceable('Its time is in the future. Mend it, or check --tz.');
  }
  return data;
}
