// What each submission becomes, once it is checked against the device and the catalogue.
import * as lookup from '../catalog/catalog.ts';
import type { DeviceEvent, Draft } from '../events/event.ts';
import { VoidFacts, type Attachment } from '../events/facts.ts';
import { foldCase } from '../names.ts';
import { refuseField } from '../refusal.ts';
import { voidsOf } from './entries.ts';
import type * as sent from './submissions.ts';
import type { WriteContext } from './write-context.ts';

export function deviceCreated(
  { catalog }: WriteContext,
  body: sent.DeviceSubmission,
): Draft<'device.created'> {
  const { latest } = lookup.deviceTypeVersions(catalog, body.device_type, { field: 'device_type' });
  return {
    type: 'device.created',
    data: {
      did: body.did,
      sid: body.sid ?? null,
      device_type: latest.name,
      prepared_by: body.prepared_by,
      approved_by: body.approved_by ?? null,
      lot: body.lot ?? null,
      firmware_version: body.firmware_version ?? null,
      attributes: body.attributes ?? {},
      reference: body.reference || undefined,
    },
  };
}

interface WorkFacts {
  equipment: string[];
  overdue_equipment?: string[];
  notes?: string;
  attachments?: Attachment[];
}

export function workFacts({ catalog, now, occurred_at }: WriteContext, body: sent.WorkSubmission): WorkFacts {
  const ids = [body.equipment ?? []].flat();
  const folded = ids.map(foldCase);
  const facts: WorkFacts = { equipment: ids.filter((_, place) => folded.indexOf(folded[place]!) === place) };
  const overdue = lookup.overdueInstruments(catalog, facts.equipment, occurred_at ?? now);
  if (overdue.length > 0) facts.overdue_equipment = overdue;
  if (body.notes) facts.notes = body.notes;
  if (body.attachments?.length) {
    facts.attachments = body.attachments.map(({ name, sha256, media_type, size, stored }) => ({
      name,
      sha256,
      media_type: media_type ?? undefined,
      size: size ?? undefined,
      stored: stored ?? undefined,
    }));
  }
  return facts;
}

export function entryVoided(
  events: DeviceEvent[],
  { seq, reason }: sent.CorrectionSubmission,
): Draft<'entry.voided'> {
  const event = events.find((other) => other.seq === seq);
  if (!event) {
    const detail = `This device has no event ${seq}; its last is ${events.length}. Its /events lists them.`;
    throw refuseField(422, 'unknown_event', 'seq', detail);
  }
  const { data: type } = VoidFacts.shape.type.safeParse(event.type);
  if (!type) {
    const detail = `Event ${seq} is ${event.type}; only a test, a calibration, a history entry or a concession can be voided.`;
    throw refuseField(422, 'not_voidable', 'seq', detail);
  }
  const earlier = voidsOf(events).get(seq);
  if (earlier) {
    const detail = `Event ${seq} was already voided, by event ${earlier.seq}. Nothing more is needed.`;
    throw refuseField(409, 'already_voided', 'seq', detail);
  }
  const test_id = event.type === 'test.recorded' ? event.data.test_id : undefined;
  const df = event.type === 'calibration.recorded' ? event.data.df : undefined;
  return { type: 'entry.voided', data: { seq, reason, type, test_id, df } };
}
