// What the lists find a device by. It is derived from the device and its components alone.
import * as z from 'zod';
import type { DeviceState } from '../../records/devices/device.ts';
import { sitesEver, typesEver } from '../../records/devices/moves.ts';
import { Time } from '../../records/fields.ts';
import { foldCase } from '../../records/names.ts';
import { beginningOf } from '../../records/quality/series.ts';
import { fingerprintFrom, partsOf, type Relatives } from '../../records/readiness/fingerprint.ts';
import { Shipment } from '../../records/readiness/shipment.ts';
import type { Result } from '../../records/results/measurement.ts';
import { utcDayOf } from '../../records/time/days.ts';

export const Lookup = z.strictObject({
  /** The device's fingerprint, less its bounds, so that many devices share it. */
  readiness: z.string(),
  /** The bounds of the device and all below it. Absent if none of them is calibrated. */
  floors: z.array(z.strictObject({ key: z.string(), least: z.number() })).optional(),
  results: z.array(z.string()),
  /** The days in UTC on which a series began, so that the yield of a period reads only its own devices. */
  days: z.array(z.string()),
  /** The fingerprint of each of the device's `components`, in their order, so that readiness needs no second read. */
  components: z.array(z.string()),
  /** Present while the device is shipped, by itself or in an assembly. */
  shipment: Shipment.optional(),
  /** Each filter of `GET /coefficients` that could ever select the device, and when it was first calibrated. */
  calibrated: z.strictObject({ tags: z.array(z.string()), first: Time }).optional(),
});
export type Lookup = z.infer<typeof Lookup>;

/** The projection that `fingerprintIn` needs. */
export const FINGERPRINT = { 'lookup.readiness': 1, 'lookup.floors': 1 };

export function fingerprintIn({ readiness, floors }: Pick<Lookup, 'readiness' | 'floors'>): string {
  return fingerprintFrom({ facts: readiness, bounds: floors });
}

export function resultTag(testId: number, result: Result): string {
  return `${testId}:${result}`;
}

export function coefficientTag(sid = '', df: number | '' = '', deviceType = ''): string {
  return `${sid}:${df}:${foldCase(deviceType)}`;
}

export function lookupOf(device: DeviceState, relatives: Relatives): Lookup {
  const results = device.tests.map(({ test_id, result }) => resultTag(test_id, result));
  const days = [...new Set(device.series.map((line) => utcDayOf(beginningOf(line))))];
  const { facts, bounds } = partsOf(device, relatives);
  const { components, shipment } = relatives;
  return {
    readiness: facts,
    ...(bounds && { floors: bounds }),
    results,
    days,
    components,
    ...(shipment && { shipment }),
    ...(device.tracks.length > 0 && { calibrated: calibratedOf(device) }),
  };
}

function calibratedOf(device: DeviceState): Lookup['calibrated'] {
  const orAny = <T>(values: T[]): (T | undefined)[] => [undefined, ...values];
  const [dfs, types] = [orAny(device.tracks.map(({ df }) => df)), orAny(typesEver(device))];
  return {
    tags: orAny(sitesEver(device)).flatMap((sid) =>
      dfs.flatMap((df) => types.map((type) => coefficientTag(sid, df, type))),
    ),
    first: device.tracks.map(({ first }) => first).sort()[0]!,
  };
}
