import { afterCalibration, afterVoidedCalibration } from '../calibration/state.ts';
import type { DeviceEvent, LedgerEvent } from '../events/event.ts';
import { seriesWith } from '../quality/series.ts';
import { NOTHING_OPEN } from '../readiness/concern.ts';
import { concernsAfter } from '../readiness/concerns.ts';
import { clockedTimeOf, isSurelyBefore, trueAtLatest } from '../time/clocks.ts';
import { later } from '../time/instant.ts';
import { isAfter, momentOf } from '../time/order.ts';
import { amended } from './amendment.ts';
import { putInOrder, unlessOutdated } from './changes.ts';
import { HISTORY_KEPT, type DeviceState } from './device.ts';
import {
  coefficientsWith,
  concessionEntry,
  historyEntry,
  tallyOf,
  tallyWith,
  testEntry,
  type Void,
} from './entries.ts';
import { movesWith } from './moves.ts';
import { testedAt } from './tested.ts';
import { isWorkOn } from './work.ts';

type Change = Partial<DeviceState>;

/**
 * The one definition of what an event does to a device. Events come in `seq` order, and each rule
 * compares moments, so one that arrives late needs nothing but the document.
 * What a void takes back cannot be read from the document: `fold` gives that event to `applyVoided`.
 *
 * It changes neither argument, and parts that it leaves alone keep their identity.
 */
export function apply(device: DeviceState | undefined, event: DeviceEvent): DeviceState {
  if (event.type === 'device.created') return created(event);
  if (!device)
    throw new RangeError(`Event ${event.seq} of ${event.stream} comes before the device's creation.`);
  const advanced = advanceHead(device, event);
  advanced.open = concernsAfter(device, event);
  return { ...advanced, ...changes(advanced, event) };
}

/** A voided event does nothing, but a history entry stays in sight, and a calibration can still be found. */
export function applyVoided(device: DeviceState, event: DeviceEvent, voiding: Void): DeviceState {
  return {
    ...advanceHead(device, event),
    ...(event.type === 'history.added' && listed(device, event, voiding)),
    ...(event.type === 'calibration.recorded' && { tracks: afterVoidedCalibration(device.tracks, event) }),
  };
}

/** Moves a device past an event without taking in what the event says. */
function advanceHead(device: DeviceState, event: DeviceEvent): DeviceState {
  const { approval } = device;
  const superseded = approval?.status === 'valid' && isWorkOn(device.did, event);
  return {
    ...device,
    approval: superseded ? { ...approval, status: 'superseded' } : approval,
    last_occurred_at: later(momentOf(event).timestamp, device.last_occurred_at),
    last_recorded_at: event.recorded_at,
    head: { seq: event.seq, hash: event.hash },
  };
}

function changes(device: DeviceState, event: DeviceEvent): Change {
  switch (event.type) {
    case 'device.amended':
      return { ...amended(device, event), moves: movesWith(device, event) };
    case 'test.recorded':
      return tested(device, event);
    case 'calibration.recorded':
      return {
        coefficients: coefficientsWith(device.coefficients, event),
        tracks: afterCalibration(device, event),
      };
    case 'history.added':
      return { ...listed(device, event), ...statusChanged(device, event) };
    case 'device.approved':
      return approved(event);
    case 'device.conceded':
      return { concessions: [...device.concessions, concessionEntry(event)] };
    case 'component.installed':
    case 'component.removed':
      return placed(device, event);
    case 'device.created':
    case 'entry.voided':
    case 'component.changed':
      return {};
  }
}

function created(event: LedgerEvent<'device.created'>): DeviceState {
  const { timestamp, seq } = momentOf(event);
  return {
    ...event.data,
    reference: event.data.reference ?? false,
    created_at: timestamp,
    created_by: event.actor,
    tests: [],
    coefficients: [],
    history: [],
    history_count: 0,
    on_hold: false,
    scrapped: false,
    shipped: false,
    reworks: [],
    approval: null,
    concessions: [],
    parent: null,
    components: [],
    changed: [],
    last_occurred_at: timestamp,
    last_recorded_at: event.recorded_at,
    head: { seq, hash: event.hash },
    open: NOTHING_OPEN,
    series: [],
    tested: null,
    tracks: [],
    moves: null,
  };
}

function tested(device: DeviceState, event: LedgerEvent<'test.recorded'>): Change {
  const { test_id } = event.data;
  const present = device.tests.find((test) => test.test_id === test_id);
  const tally = tallyWith(tallyOf(device, test_id), event);
  const stays = present && isAfter({ timestamp: present.last_modified, seq: present.seq }, momentOf(event));
  const entry = stays ? { ...present, ...tally } : testEntry(event, tally);
  const tests = putInOrder(device.tests, 'test_id', entry);

  const place = tests.indexOf(entry);
  const before = present && device.series[place];
  const line = seriesWith(before, event, entry);
  return {
    tests,
    tested: testedAt(device.tested, event.occurred_at),
    series: line === before ? device.series : device.series.toSpliced(place, present ? 1 : 0, line),
  };
}

function listed(
  { history, history_count }: DeviceState,
  event: LedgerEvent<'history.added'>,
  voiding?: Void,
): Change {
  const entry = historyEntry(event, voiding);
  const place = history.findLastIndex((other) => isAfter(entry, other)) + 1;
  return {
    history: history.toSpliced(place, 0, entry).slice(-HISTORY_KEPT),
    history_count: history_count + 1,
  };
}

/** `device` has the entry's concerns already. */
function statusChanged(device: DeviceState, event: LedgerEvent<'history.added'>): Change {
  const moment = momentOf(event);
  switch (event.data.type) {
    case 'HOLD':
    case 'UNHOLD': {
      const on_hold = device.open.concerns.some(({ kind }) => kind === 'hold');
      return { ...unlessOutdated(device, 'on_hold', moment, {}), on_hold };
    }
    case 'SHIP':
    case 'RETURN':
      return shippedOrReturned(device, event);
    case 'SCRAP':
      return { scrapped: true };
    case 'REWORK':
      return reworked(device, event);
    case 'INFO':
    case 'NOTE':
    case 'FAIL':
      return {};
  }
}

function shippedOrReturned(device: DeviceState, event: LedgerEvent<'history.added'>): Change {
  const shipped = event.data.type === 'SHIP';
  const change = unlessOutdated(device, 'shipped', momentOf(event), { shipped });
  const time = clockedTimeOf(event, device.created_at);
  let { shipment } = device.open;
  if (change.shipped)
    shipment = { ...time, at: later(trueAtLatest(time, event.recorded_at), device.created_at) };
  else if (!shipped && shipment && !isSurelyBefore(time, shipment)) shipment = undefined;
  return { ...change, open: { ...device.open, shipment } };
}

function reworked(device: DeviceState, event: LedgerEvent<'history.added'>): Change {
  const { retest = [] } = event.data;
  const moment = momentOf(event);
  let { reworks } = device;
  for (const test_id of retest) {
    const present = reworks.find((other) => other.test_id === test_id);
    if (!present || isAfter(moment, present))
      reworks = putInOrder(reworks, 'test_id', { ...moment, test_id });
  }
  return { reworks };
}

function approved({ data, recorded_at, seq }: LedgerEvent<'device.approved'>): Change {
  const { signer, meaning, head } = data;
  return {
    approved_by: signer,
    approval: { signer, meaning, signed_at: recorded_at, head, status: 'valid', seq },
  };
}

/** Both devices follow the order of recording, in which each move was checked, so they cannot disagree. */
function placed(
  device: DeviceState,
  event: LedgerEvent<'component.installed' | 'component.removed'>,
): Change {
  const { parent, component } = event.data;
  const installed = event.type === 'component.installed';
  if (component === device.did) {
    return { ...unlessOutdated(device, 'parent', momentOf(event), {}), parent: installed ? parent : null };
  }
  const others = device.components.filter(({ did }) => did !== component);
  const entry = { did: component, ...momentOf(event), actor: event.actor };
  return { components: installed ? [...others, entry] : others };
}
