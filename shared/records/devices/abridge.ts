// A device near its size limit keeps room for what stops it, and for what answers that.
import type { DeviceEventType, Draft } from '../events/event.ts';
import { Refusal } from '../refusal.ts';
import type { Measurement } from '../results/measurement.ts';
import { shortened } from '../text.ts';
import { valueText } from '../wording.ts';
import { STOPS_A_DEVICE } from './history-draft.ts';

/** MongoDB takes 16 MiB. The rest is the room that is kept. */
export const MOST_ORDINARY_BYTES = 16_000_000;

const MOST_MEASUREMENTS = 20;
const MOST_TEXT = 1000;

export function deviceTooLarge(): Refusal {
  const cure = 'Send long series of values as attachments, not as measurements.';
  return new Refusal(413, 'device_too_large', `The device's present state would pass 16 MB. ${cure}`);
}

/** The form in which a draft may use the room that is kept. Undefined if it may not. */
export function forKeptRoom(draft: Draft<DeviceEventType>): Draft<DeviceEventType> | undefined {
  switch (draft.type) {
    case 'test.recorded': {
      if (draft.data.result === 'PASS') return undefined;
      const failed = draft.data.measurements.filter(({ result }) => result === 'FAIL');
      const measurements = failed.slice(0, MOST_MEASUREMENTS).map(brief);
      return { ...draft, data: { ...abridged(draft.data), measurements, outside_limits: undefined } };
    }
    case 'calibration.recorded': {
      if (draft.data.result !== 'FAIL') return undefined;
      const points = draft.data.points
        ?.filter(({ left_ok }) => left_ok === false)
        .slice(0, MOST_MEASUREMENTS);
      return { ...draft, data: { ...abridged(draft.data), points, conditions: undefined } };
    }
    case 'history.added':
      return STOPS_A_DEVICE[draft.data.type] || draft.data.type === 'UNHOLD' ? draft : undefined;
    case 'device.conceded':
    case 'entry.voided':
    case 'component.removed':
    case 'component.changed':
      return draft;
    case 'device.created':
    case 'device.amended':
    case 'device.approved':
    case 'component.installed':
      return undefined;
  }
}

function abridged<T extends Draft<'test.recorded' | 'calibration.recorded'>['data']>(data: T): T {
  const detail = `The device is at its size limit, so only what failed was kept, up to ${MOST_MEASUREMENTS} values.`;
  return {
    ...data,
    notes: data.notes && shortened(data.notes, MOST_TEXT),
    attachments: data.attachments?.slice(0, MOST_MEASUREMENTS),
    flaws: [...(data.flaws ?? []), { code: 'device_too_large', detail }],
  };
}

function brief(measurement: Measurement): Measurement {
  const text = valueText(measurement.value);
  return {
    ...measurement,
    sent: undefined,
    ...(text.length > MOST_TEXT && { value: shortened(text, MOST_TEXT) }),
  };
}
