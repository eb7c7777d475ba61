import type { DeviceEvent } from '../events/event.ts';
import { clockedTimeOf, isSurelyBefore, type ClockedTime } from '../time/clocks.ts';
import { momentOf } from '../time/order.ts';
import type { Cut } from '../time/span.ts';
import { judgedAgain, judgesAgain, withValuesOutside } from './amendment.ts';
import { apply, applyVoided } from './apply.ts';
import type { DeviceState } from './device.ts';
import { voidsOf } from './entries.ts';

/** With `write`, an event after `as_of` counts too, unless the clocks show that it came after that write. */
export type FoldCut = Cut & { write?: ClockedTime };

/**
 * The device that a chain of events, in `seq` order, makes; undefined if it did not exist at the cut.
 *
 * A void, or a correction of the type, says that something was never right. So it holds for every `as_of`, and only
 * `known_at` hides it. A device existed once anything had happened to it, even if it was registered afterwards.
 */
export function fold(
  events: readonly DeviceEvent[],
  { as_of, known_at, write }: FoldCut = {},
): DeviceState | undefined {
  const known = known_at === undefined ? events : events.filter((event) => event.recorded_at <= known_at);
  const happened = (event: DeviceEvent): boolean =>
    as_of === undefined ||
    momentOf(event).timestamp <= as_of ||
    (write !== undefined && !isSurelyBefore(write, clockedTimeOf(event, momentOf(events[0]!).timestamp)));
  if (!known.some(happened)) return undefined;

  const voids = voidsOf(known);
  let device: DeviceState | undefined;
  for (const event of withValuesOutside(known)) {
    if (device && !happened(event)) {
      if (event.type === 'device.amended') device = judgedAgain(device, event.data);
      continue;
    }
    const voiding = voids.get(event.seq);
    device = device && voiding ? applyVoided(device, event, voiding) : apply(device, event);
  }
  return device;
}

/** The device after its newest event. One that says the past was never right needs the `chain`, which ends with it. */
export function extendedBy(
  device: DeviceState | undefined,
  event: DeviceEvent,
  chain?: DeviceEvent[],
): DeviceState {
  return event.type === 'entry.voided' || judgesAgain(event) ? fold(chain!)! : apply(device, event);
}

/** Whether nothing of a device lies beyond a cut, so that it stood then as it does now. */
export function isUnchangedSince(
  { last_occurred_at, last_recorded_at }: Pick<DeviceState, 'last_occurred_at' | 'last_recorded_at'>,
  { as_of = last_occurred_at, known_at = last_recorded_at }: Cut,
): boolean {
  return last_occurred_at <= as_of && last_recorded_at <= known_at;
}
