// What the database demands of a stored event and of a stored device.
import type { Document } from 'mongodb';
import * as z from 'zod';
import { DeviceState, Tally } from '../../records/devices/device.ts';
import { EVENT_DATA, Envelope } from '../../records/events/event.ts';
import { Hash, Ordinal } from '../../records/fields.ts';
import { Lookup } from '../devices/lookup.ts';
import { shaped } from './json-schema.ts';
import { SCHEMA_VERSION } from './version.ts';

/** A unique index cannot see duplicates inside one document's array, so the validator checks them. */
function onePer(list: string, key: string): Document {
  const distinct = { $eq: [{ $size: `$${list}` }, { $size: { $setUnion: [`$${list}.${key}`] } }] };
  return { $expr: { $cond: [{ $isArray: [`$${list}`] }, distinct, false] } };
}

function sizeOf(list: string): Document {
  return { $cond: [{ $isArray: [list] }, { $size: list }, null] };
}

const ONE_FINGERPRINT_EACH = { $expr: { $eq: [sizeOf('$components'), sizeOf('$lookup.components')] } };
const ONE_SERIES_EACH = { $expr: { $eq: [sizeOf('$tests'), sizeOf('$series')] } };

const StoredEvent = Envelope.extend({
  _id: z.unknown(),
  type: z.string(),
  data: z.unknown(),
  idempotency: z.strictObject({ key: Hash, request: Hash, tally: Tally.optional() }).optional(),
  instruments: z.array(z.string()).optional(),
});

const StoredDevice = DeviceState.extend({
  _id: z.string(),
  format: z.literal(SCHEMA_VERSION),
  rev: Ordinal,
  lookup: Lookup,
});

export const EVENT_VALIDATOR: Document = {
  ...shaped(StoredEvent),
  $or: Object.entries(EVENT_DATA).map(([type, data]) => ({ type, ...shaped(z.looseObject({ data })) })),
  $expr: { $eq: [{ $eq: ['$seq', 1] }, { $eq: ['$prev', null] }] },
};

export const DEVICE_VALIDATOR: Document = {
  ...shaped(StoredDevice),
  $and: [
    onePer('tests', 'test_id'),
    onePer('coefficients', 'df'),
    onePer('components', 'did'),
    ONE_FINGERPRINT_EACH,
    ONE_SERIES_EACH,
  ],
};
