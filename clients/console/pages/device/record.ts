import type { Device } from '../../../../shared/records/devices/device.ts';
import { voidsOf, type Void } from '../../../../shared/records/devices/entries.ts';
import type { CoefficientPeriod } from '../../../../shared/records/calibration/periods.ts';
import type { DeviceEvent } from '../../../../shared/records/events/event.ts';
import type { Readiness } from '../../../../shared/records/readiness/readiness.ts';
import { momentOf } from '../../../../shared/records/time/order.ts';
import { get, getAll } from '../../api.ts';
import { pathOf, type Query } from '../../route.ts';
import { isBy } from '../../time.ts';

/** All that the page shows of a device, at one cut of the two clocks. */
export interface DeviceRecord {
  device: Device;
  readiness: Readiness;
  periods: CoefficientPeriod[];
  /** The coefficients that applied at any moment of `as_of`. */
  applied?: CoefficientPeriod[];
  events: DeviceEvent[];
  /** For each voided `seq`, the event that voided it. */
  voids: Map<number, Void>;
  /** How many events lie beyond the cut. */
  later: number;
}

export async function loadRecord(did: string, cut: Query): Promise<DeviceRecord> {
  const { as_of, known_at, tz } = cut;
  const path = pathOf('device', did);
  const periodsOn = (on?: string): Promise<CoefficientPeriod[]> =>
    getAll(`${path}/calibration`, 'coefficients', { on, known_at, tz });

  // The device comes first, so that the head which an approval signs is never newer than what is shown.
  const device = await get<Device>(path, cut);
  const [readiness, chain, periods, applied] = await Promise.all([
    get<Readiness>(`${path}/readiness`, cut),
    getAll<DeviceEvent>(`${path}/events`, 'events'),
    periodsOn(),
    as_of ? periodsOn(as_of) : undefined,
  ]);

  const known = chain.filter((event) => isBy(event.recorded_at, known_at));
  // A void, or a correction of the type, says that something was never right. So it holds on every day.
  const events = known.filter(
    (event) =>
      event.seq === 1 ||
      (event.type === 'device.amended' && event.data.device_type_version) ||
      isBy(momentOf(event).timestamp, as_of),
  );
  const voids = voidsOf(known);
  return {
    device,
    readiness,
    periods: periods.filter((period) => isBy(period.valid_from, as_of)),
    applied,
    events,
    voids,
    later: chain.length - events.length,
  };
}
