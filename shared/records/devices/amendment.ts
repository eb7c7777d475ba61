// An amendment of a device's identity: what it records, and what it does.
import { deviceTypeVersions, testVersions, type Catalog } from '../catalog/catalog.ts';
import { outlineAt, versionAt, type Versions } from '../catalog/versions.ts';
import type { DeviceType } from '../catalog/definitions.ts';
import { mapAndPrefetch } from '../catalog/not-loaded.ts';
import { missedLimits } from '../catalog/type-limits.ts';
import type { DeviceEvent, Draft, LedgerEvent } from '../events/event.ts';
import { refuseField } from '../refusal.ts';
import { momentOf } from '../time/order.ts';
import { attributesFit } from './attributes.ts';
import { unlessOutdated } from './changes.ts';
import type { Device, DeviceState } from './device.ts';
import type { AmendmentSubmission } from './submissions.ts';

type Amendment = LedgerEvent<'device.amended'>;

/** `chain` is the device's events. Only a change of type needs them. */
export function deviceAmended(
  device: Device,
  chain: DeviceEvent[],
  catalog: Catalog,
  body: AmendmentSubmission,
): Draft<'device.amended'> {
  const { reason, sid, lot, firmware_version } = body;
  const attributes = body.attributes ?? undefined;
  if (!attributesFit({ ...device.attributes, ...attributes })) {
    const detail =
      "The device's attributes would take more than 64 KB. Remove some, by sending them as null.";
    throw refuseField(409, 'attributes_too_large', 'attributes', detail);
  }
  const data: Amendment['data'] = { reason, sid, lot, firmware_version, attributes };
  if (body.reference !== undefined) data.reference = body.reference ?? false;
  if (body.device_type) {
    const types = deviceTypeVersions(catalog, body.device_type, { field: 'device_type' });
    const type = versionAt(types);
    data.device_type = type.name;
    if (type.name !== device.device_type) {
      data.device_type_version = type.version;
      Object.assign(data, runsJudgedAgain(types, chain, catalog));
    }
  }
  return { type: 'device.amended', data };
}

/**
 * The wrong type's limits judged them. Each must keep the right type's limits of its day, and those of today.
 * Replaced runs count too, since a void may bring one back.
 */
function runsJudgedAgain(
  types: Versions<DeviceType>,
  chain: DeviceEvent[],
  catalog: Catalog,
): Pick<Amendment['data'], 'outdated_results' | 'judged_again'> {
  const today = versionAt(types);
  const runs = mapAndPrefetch(chain, (event) => {
    if (event.type !== 'test.recorded') return [];
    const { data, seq } = event;
    const { timestamp } = momentOf(event);
    const tests = testVersions(catalog, data.test_id, { field: 'test_id' });
    const test = tests.read(Math.max(data.version, outlineAt(tests, timestamp).version));
    const then = versionAt(types, timestamp);
    const missed = [then, today].map((type) => missedLimits(data, type, tests, test));
    const isOutside = data.outdated || missed.some(Boolean);
    if (!isOutside && then.version === today.version) return [];
    const outside_limits = isOutside ? [...new Set(missed.flatMap((places) => places ?? []))] : undefined;
    const isOutdated = isOutside && data.result === 'PASS';
    return [{ seq, device_type_version: then.version, outside_limits, isOutdated }];
  }).flat();
  return {
    outdated_results: runs.flatMap(({ seq, isOutdated }) => (isOutdated ? seq : [])),
    judged_again: runs.map(({ isOutdated, ...run }) => run),
  };
}

/** Whether an event judges earlier runs again. */
export function judgesAgain(event: DeviceEvent): event is Amendment {
  return event.type === 'device.amended' && event.data.outdated_results !== undefined;
}

/**
 * The events, with what the last such amendment found in each run. Formats 1 and 2 did not note which values of an
 * outdated pass were outside, so each of them is in doubt.
 */
export function withValuesOutside(events: readonly DeviceEvent[]): DeviceEvent[] {
  const { outdated_results, judged_again = [] } = events.findLast(judgesAgain)?.data ?? {};
  const outdated = new Set(outdated_results);
  const found = new Map(judged_again.map(({ seq, outside_limits }) => [seq, outside_limits]));
  return events.map((event) => {
    if (event.type !== 'test.recorded') return event;
    const { data, seq } = event;
    if (!data.outdated && !outdated.has(seq) && !found.get(seq)) return event;
    const all = [...data.measurements.keys()];
    const own = data.outside_limits ?? (data.outdated ? all : []);
    const added = found.get(seq) ?? (outdated.has(seq) ? all : []);
    return { ...event, data: { ...data, outside_limits: [...own, ...added] } };
  });
}

export function amended(device: DeviceState, event: Amendment): DeviceState {
  const { data } = event;
  const moment = momentOf(event);
  // The mark holds for all of a device's results, so the one that was recorded last stands.
  let result = { ...judgedAgain(device, data), reference: data.reference ?? device.reference };
  if (result.tested && result.device_type !== device.device_type) {
    result = { ...result, tested: { ...result.tested, retyped: true } };
  }
  for (const field of ['sid', 'lot', 'firmware_version'] as const) {
    if (data[field] === undefined) continue;
    result = { ...result, ...unlessOutdated(result, field, moment, { [field]: data[field] }) };
  }
  // Sorted, because `changed` must not depend on the order of an object's members, which no hash covers.
  for (const name of Object.keys(data.attributes ?? {}).sort()) {
    const attributes = { ...result.attributes, [name]: data.attributes![name] };
    if (attributes[name] === null) delete attributes[name];
    result = { ...result, ...unlessOutdated(result, `attributes.${name}`, moment, { attributes }) };
  }
  return result;
}

/** A type is corrected, not changed over time, so the one that was recorded last stands. */
export function judgedAgain(device: DeviceState, data: Amendment['data']): DeviceState {
  const { device_type = device.device_type, device_type_version, outdated_results, judged_again = [] } = data;
  if (!outdated_results) return { ...device, device_type };
  const tests = device.tests.map(({ outdated, ...test }) =>
    outdated_results.includes(test.seq) ? { ...test, outdated: true as const } : test,
  );
  const versions = new Map(judged_again.map((run) => [run.seq, run.device_type_version]));
  const cures = device.open.cures.map((cure) =>
    cure.type_version
      ? { ...cure, type_version: versions.get(cure.seq) ?? device_type_version ?? cure.type_version }
      : cure,
  );
  return { ...device, device_type, tests, open: { ...device.open, cures } };
}
