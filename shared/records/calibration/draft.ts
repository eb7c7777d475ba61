// What a calibration becomes, once it is checked against its quantity.
import { quantityNamed, quantityVersions, type Catalog } from '../catalog/catalog.ts';
import type { Quantity } from '../catalog/definitions.ts';
import { versionAt } from '../catalog/versions.ts';
import { workFacts } from '../devices/drafts.ts';
import { trustedTime } from '../devices/test-draft.ts';
import type { WriteContext } from '../devices/write-context.ts';
import type { Draft } from '../events/event.ts';
import { noteOrRefuse, repairsIn, reportsFailure, type Repair } from '../events/flaws.ts';
import { refuseField } from '../refusal.ts';
import { sameUnit } from '../results/units.ts';
import { nonFinite } from '../results/value.ts';
import type { CalibrationSubmission } from './submission.ts';
import { definedTerms } from './terms.ts';
import { judgeCalibration } from './verdict.ts';
import { numbersFor } from './whole-set.ts';

/** A device that the calibration itself creates has no `created_at` yet. */
export function calibrationRecorded(
  context: WriteContext,
  body: CalibrationSubmission,
  device: { created_at?: string } = {},
): Draft<'calibration.recorded'> {
  const versions = quantityVersions(context.catalog, dfOf(context.catalog, body), { field: 'df' });
  // Old sets may be brought in after their terms were published: the latest version takes those.
  const atTheTime = versionAt(versions, context.occurred_at);
  const definition = numbersFor(atTheTime, body).flaw ? versionAt(versions) : atTheTime;
  const { df, quantity, unit, version, equation } = definition;
  const { numbers, flaw } = inOtherUnit(definition, body) ?? numbersFor(definition, body);
  const flaws = [...(context.flaws ?? []), ...(flaw ? [flaw] : [])];

  const terms = (definition.terms ?? definition.limits) && definedTerms(definition);
  const calibration = { ...numbers, unit, terms };
  // A slow clock earns no older tolerance, and one in another unit says nothing of these points.
  const binding = [definition, versionAt(versions, trustedTime(device, context))].filter((each) =>
    sameUnit(each.unit, body.unit || unit),
  );
  const verdict = judgeCalibration(calibration, body.points ?? [], {
    tolerances: binding.map(({ tolerance }) => tolerance),
    failures: failuresIn(body, repairsIn(flaws)),
  });
  return {
    type: 'calibration.recorded',
    data: {
      df,
      quantity,
      quantity_version: terms && version,
      equation,
      ...calibration,
      ...verdict,
      conditions: body.conditions || undefined,
      valid_until: body.valid_until ?? undefined,
      clock: context.clock,
      flaws: noteOrRefuse(flaws, verdict.result === 'FAIL'),
      ...workFacts(context, body),
    },
  };
}

/** Such numbers are not kept: software would read them in the quantity's unit. */
function inOtherUnit(
  { quantity, unit }: Quantity,
  body: CalibrationSubmission,
): ReturnType<typeof numbersFor> | undefined {
  if (!body.unit || sameUnit(body.unit, unit)) return undefined;
  const detail = `"${quantity}" is defined in "${unit}", and was sent in "${body.unit}". Convert it.`;
  return { numbers: {}, flaw: refuseField(422, 'unit_mismatch', 'unit', detail) };
}

/** The signs of failure in what a request sent, and no calibration can hold. */
function failuresIn(body: CalibrationSubmission, repairs: Repair[]): string[] {
  return [
    ...(reportsFailure(repairs) ? ['The station reported it as failed.'] : []),
    ...(isAllNull(body, repairs) ? ['It has null for its numbers, which is how JSON writes NaN.'] : []),
    ...repairs.flatMap(notFinite),
  ];
}

/** One null among numbers is only a missing term. Null terms were dropped when the body was mended. */
function isAllNull({ coefficient, values }: CalibrationSubmission, repairs: Repair[]): boolean {
  if (!values) return coefficient === null;
  return (
    Object.keys(values).length === 0 &&
    repairs.some(({ path, sent }) => path[0] === 'values' && sent === null)
  );
}

/** A fit that gave NaN has failed, as a measurement that reads NaN has. */
function notFinite({ path, sent }: Repair): string[] {
  const isOutcome = ['coefficient', 'offset', 'values'].includes(String(path[0])) || path[2] === 'as_left';
  const isLostReading = path[2] === 'as_left' && sent === null;
  const value = isLostReading ? 'null' : isOutcome && typeof sent === 'string' && nonFinite(sent);
  return value ? [`${path.join('.')} is ${value}, not a finite number.`] : [];
}

function dfOf(catalog: Catalog, { df, quantity }: CalibrationSubmission): number {
  if (!quantity) {
    if (typeof df === 'number') return df;
    throw refuseField(400, 'invalid_request', 'df', 'Send df or quantity.');
  }
  const named = quantityNamed(catalog, quantity, { field: 'quantity' });
  if (typeof df !== 'number' || df === named.df) return named.df;
  quantityVersions(catalog, df, { field: 'df' });
  const detail = `"${named.quantity}" is data format ${named.df}, not ${df}. Send one of df and quantity.`;
  throw refuseField(422, 'quantity_mismatch', 'quantity', detail);
}
