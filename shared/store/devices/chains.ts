// A stream is named by the did as it was first written, so each query starts from the device.
import type { Db, Document } from 'mongodb';
import type { DeviceState } from '../../records/devices/device.ts';
import { fold } from '../../records/devices/fold.ts';
import {
  DEVICE_STREAM_PREFIX,
  type DeviceEvent,
  type DeviceEventType,
  deviceStream,
} from '../../records/events/event.ts';
import { foldCase } from '../../records/names.ts';
import { Refusal } from '../../records/refusal.ts';
import type { Cut } from '../../records/time/span.ts';
import { beyond, direction, type Window } from '../database/window.ts';
import { ONE_BATCH, AS_RECORDED, EVENTS, events } from '../events.ts';
import { devices, unknownDevice } from './documents.ts';

/** Gives a row for each event, or one row with none if the device has no such event. */
export function eventPipeline(did: string, stages: Document[]): Document[] {
  const pipeline = [...stages, { $project: AS_RECORDED }];
  return [
    { $match: { _id: foldCase(did) } },
    { $project: { _id: 0, created_at: 1, stream: { $concat: [DEVICE_STREAM_PREFIX, '$did'] } } },
    { $lookup: { from: EVENTS, localField: 'stream', foreignField: 'stream', pipeline, as: 'event' } },
    { $unwind: { path: '$event', preserveNullAndEmptyArrays: true } },
  ];
}

export async function* eventsOf<T extends DeviceEvent>(
  db: Db,
  did: string,
  stages: Document[],
  batchSize = ONE_BATCH,
): AsyncGenerator<T> {
  const rows = devices(db).aggregate<{ event?: T }>(eventPipeline(did, stages), { batchSize });
  let exists = false;
  for await (const { event } of rows) {
    exists = true;
    if (event) yield event;
  }
  if (!exists) throw unknownDevice(did);
}

async function all<T>(items: AsyncIterable<T>): Promise<T[]> {
  const list: T[] = [];
  for await (const item of items) list.push(item);
  return list;
}

export function readChain(db: Db, did: string): Promise<DeviceEvent[]> {
  return all(eventsOf(db, did, [{ $sort: { seq: 1 } }]));
}

export function scanChain(db: Db, did: string, window: Window<number>): AsyncGenerator<DeviceEvent> {
  const stages = [{ $match: beyond('seq', window) }, { $sort: { seq: direction(window) } }];
  return eventsOf(db, did, [...stages, { $limit: window.size }]);
}

/** Narrows a read to some events, and to some of their members. */
export interface Excerpt {
  filter?: Document;
  projection?: Document;
  /** With the index `timeline`, the events are in no order. */
  hint?: 'chain' | 'timeline';
}

/** The chains of several devices, in one query. Each did must be as it was first written. */
export async function readChains(
  db: Db,
  dids: string[],
  { filter = {}, projection = AS_RECORDED, hint = 'chain' }: Excerpt = {},
): Promise<Map<string, DeviceEvent[]>> {
  const chains = new Map(dids.map((did): [string, DeviceEvent[]] => [did, []]));
  if (dids.length === 0) return chains;
  const options = {
    projection,
    sort: hint === 'chain' ? ({ stream: 1, seq: 1 } as const) : undefined,
    hint,
    batchSize: ONE_BATCH,
  } as const;
  const found = await events(db)
    .find<DeviceEvent>({ stream: { $in: dids.map(deviceStream) }, ...filter }, options)
    .toArray();
  for (const event of found) chains.get(event.stream.slice(DEVICE_STREAM_PREFIX.length))!.push(event);
  return chains;
}

/** A device's events of some types that the index `timeline` holds, in no order. */
export function readEventsOfType(db: Db, did: string, types: DeviceEventType[]): Promise<DeviceEvent[]> {
  return all(eventsOf(db, did, [{ $match: { type: { $in: types } } }]));
}

export async function readPastDevice(db: Db, did: string, cut: Cut): Promise<DeviceState> {
  const chain = await readChain(db, did);
  const device = fold(chain, cut);
  if (device) return device;
  const first = `It was created at ${chain[0]?.occurred_at}, and recorded at ${chain[0]?.recorded_at}.`;
  throw new Refusal(404, 'not_yet_created', `Device "${did}" did not exist then. ${first}`);
}
