// What an upgrade changes about a device that someone may need to act on.
import type { Catalog } from '../../../records/catalog/catalog.ts';
import type { Device } from '../../../records/devices/device.ts';
import type { Blocker } from '../../../records/events/facts.ts';
import { readinessOf } from '../../../records/readiness/readiness.ts';
import * as format1 from './format-1.ts';
import * as format2 from './format-2.ts';
import type { Refolded } from './refold.ts';

/** The members that the upgrade reads of a device document in any older format. */
export type OlderDocument = Pick<Device, 'did' | 'head' | 'approval' | 'components'> & {
  _id: string;
  rev: number;
  /** Absent in formats 1 and 2. */
  format?: number;
  lookup: format1.Format1Lookup | format2.Format2Lookup;
};

/** The projection that gives an `OlderDocument`. */
export const AS_OLDER_DOCUMENT = {
  did: 1,
  rev: 1,
  format: 1,
  head: 1,
  approval: 1,
  'components.did': 1,
  'lookup.fingerprint': 1,
  'lookup.readiness': 1,
  'lookup.floors': 1,
};

/** A device that today's rules see differently. */
export interface DeviceChange {
  did: string;
  /** Absent if it stays as ready, or as blocked, as it was. */
  ready?: boolean;
  /** Empty unless it stops being ready. */
  blockers: Blocker[];
  approvalSuperseded: boolean;
}

/** Undefined for a format whose rules are not kept here, and for a document that they cannot read. */
function wasReady({ format, lookup }: OlderDocument, catalog: Catalog): boolean | undefined {
  if (format !== undefined) return undefined;
  try {
    return 'fingerprint' in lookup ? format1.wasReady(lookup, catalog) : format2.wasReady(lookup, catalog);
  } catch {
    // A damaged document must not prolong the outage: folding it again is what mends it.
    return undefined;
  }
}

export function changeOf(
  old: OlderDocument,
  { device, lookup }: Refolded,
  catalog: Catalog,
): DeviceChange | undefined {
  const { did } = device;
  const { ready, blockers } = readinessOf(device, lookup, catalog);
  const approvalSuperseded = old.approval?.status === 'valid' && device.approval?.status !== 'valid';
  if (wasReady(old, catalog) === !ready) return { did, ready, blockers, approvalSuperseded };
  return approvalSuperseded ? { did, blockers: [], approvalSuperseded } : undefined;
}
