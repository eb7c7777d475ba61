import type { DeviceState } from '../../../shared/records/devices/device.ts';
import { fold } from '../../../shared/records/devices/fold.ts';
import { deviceStream, type DeviceEvent } from '../../../shared/records/events/event.ts';
import { shippedAt } from '../../../shared/records/readiness/shipment.ts';
import { lookupOf, type Lookup } from '../../../shared/store/devices/lookup.ts';
import type { DeviceRecord } from '../../../shared/store/log/stored-devices.ts';
import { SCHEMA_VERSION } from '../../../shared/store/schema/version.ts';
import { differingMembers } from './differing-members.ts';
import type { Report } from './finding.ts';
import type { TypeVersions } from './type-versions.ts';

/** What its relatives' documents say is taken as stored: each is checked in its turn, against its events. */
function documentFault(
  state: DeviceState,
  { stream, device, stored }: DeviceRecord,
  types: TypeVersions,
): string | undefined {
  const { disguised, rev, components, listed_by_parent, parent_shipped_at, ...unshown } = stored!;
  if (deviceStream(state.did) !== stream) return `its events are those of ${state.did}`;
  if (disguised) return `in the device document, ${disguised}`;
  const fingerprints = components.map(({ readiness }) => (typeof readiness === 'string' ? readiness : ''));
  const at = shippedAt(state, parent_shipped_at);
  const storedVersion = (unshown.lookup as Partial<Lookup> | null)?.shipment?.type_version;
  const shipment = at ? { at, type_version: types.inForce(state.device_type, at, storedVersion) } : undefined;
  const expected = {
    ...state,
    format: SCHEMA_VERSION,
    lookup: lookupOf(state, { components: fingerprints, shipment }),
  };
  const members = differingMembers(expected, { ...device, ...unshown });
  if (!Number.isSafeInteger(rev) || (rev as number) < 1) members.push('rev');
  return members.length > 0
    ? `the device document differs from its events in ${members.join(', ')}`
    : undefined;
}

function membershipFaults({ did, parent, components }: DeviceState, { stored }: DeviceRecord): string[] {
  const faults = components
    .filter((_, place) => stored!.components[place]?.parent !== did)
    .map((component) => `it lists the component ${component.did}, which does not name it as its parent`);
  if (parent !== null && !stored!.listed_by_parent) faults.push(`its parent ${parent} does not list it`);
  return faults;
}

/** Checks a device's document against its events, which are well chained, and against its relatives. */
export function checkDevice(
  events: DeviceEvent[],
  record: DeviceRecord,
  types: TypeVersions,
  report: Report,
): void {
  const { stream } = record;
  let faults: string[];
  let difference: string | undefined;
  try {
    const state = fold(events)!;
    difference = documentFault(state, record, types);
    faults = difference ? [] : membershipFaults(state, record);
  } catch {
    [difference, faults] = ['its events, although well chained, do not make a device', []];
  }
  if (difference) report({ code: 'document_differs', stream, detail: difference });
  for (const detail of faults) report({ code: 'membership_differs', stream, detail });
}
