import type { Db, Document, FindOptions } from 'mongodb';
import * as z from 'zod';
import { DEVICE_STREAM_PREFIX } from '../../records/events/event.ts';
import { foldCase } from '../../records/names.ts';
import { DEVICES } from '../devices/documents.ts';
import { FINGERPRINT, fingerprintIn, type Lookup } from '../devices/lookup.ts';
import { findAsStored } from './as-stored.ts';

/** What is stored with a device and no answer shows, and what its relatives' documents say. */
export const BesideDevice = z.strictObject({
  disguised: z.string().optional(),
  format: z.unknown().optional(),
  rev: z.unknown().optional(),
  open: z.unknown().optional(),
  series: z.unknown().optional(),
  tested: z.unknown().optional(),
  tracks: z.unknown().optional(),
  moves: z.unknown().optional(),
  lookup: z.unknown().optional(),
  /** In the order of the device's `components`. One with no document has neither member. */
  components: z.array(z.strictObject({ parent: z.unknown().optional(), readiness: z.unknown().optional() })),
  listed_by_parent: z.boolean(),
  parent_shipped_at: z.string().optional(),
});

export interface DeviceRecord {
  stream: string;
  device: Document;
  stored?: z.infer<typeof BesideDevice>;
}

const RELATIVE = { parent: 1, 'components.did': 1, 'lookup.shipment': 1, ...FINGERPRINT };

const idOf = (did: unknown): string => (typeof did === 'string' ? foldCase(did) : '');

function componentDids({ components }: Document = {}): unknown[] {
  return Array.isArray(components) ? components.map((each: Document | null): unknown => each?.did) : [];
}

async function readRelatives(db: Db, of: Document[], snapshot: FindOptions): Promise<Map<unknown, Document>> {
  const dids = of.flatMap((device): unknown[] => [device.parent, ...componentDids(device)]);
  const ids = [...new Set(dids.map(idOf).filter(Boolean))];
  if (ids.length === 0) return new Map();
  const options = { ...snapshot, projection: RELATIVE, batchSize: ids.length + 1 };
  const found = await findAsStored(db.collection(DEVICES), { _id: { $in: ids } }, options);
  return new Map(found.map(({ document }) => [document._id, document]));
}

/** The documents of those of `streams` that have one, by stream. */
export async function deviceRecords(
  db: Db,
  streams: string[],
  snapshot: FindOptions,
): Promise<Map<string, DeviceRecord>> {
  const ids = new Map(
    [...new Set(streams)]
      .filter((stream) => stream.startsWith(DEVICE_STREAM_PREFIX))
      .map((stream) => [stream, idOf(stream.slice(DEVICE_STREAM_PREFIX.length))]),
  );
  const options = { ...snapshot, batchSize: ids.size + 1 };
  const found = await findAsStored(db.collection(DEVICES), { _id: { $in: [...ids.values()] } }, options);
  const byId = new Map(found.map((each) => [each.document._id as unknown, each]));
  const relatives = await readRelatives(
    db,
    found.map(({ document }) => document),
    snapshot,
  );

  const records = new Map<string, DeviceRecord>();
  for (const [stream, id] of ids) {
    const { document, disguised } = byId.get(id) ?? {};
    if (!document) continue;
    const { _id, format, rev, open, series, tested, tracks, moves, lookup, ...device } = document;
    const components = componentDids(device).map((did) => {
      const component = relatives.get(idOf(did));
      const readiness = component?.lookup ? fingerprintIn(component.lookup as Lookup) : undefined;
      return { parent: component?.parent as unknown, readiness };
    });
    const parent = relatives.get(idOf(device.parent));
    const listed_by_parent = componentDids(parent).includes(device.did);
    const shippedAt: unknown = parent?.lookup?.shipment?.at;
    records.set(stream, {
      stream,
      device,
      stored: {
        disguised,
        format,
        rev,
        open,
        series,
        tested,
        tracks,
        moves,
        lookup,
        components,
        listed_by_parent,
        parent_shipped_at: typeof shippedAt === 'string' ? shippedAt : undefined,
      },
    });
  }
  return records;
}
