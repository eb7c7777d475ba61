// Reads as much of an assembly's history as one PDF can hold.
import type { Db } from 'mongodb';
import { withExpiry } from '../../shared/records/calibration/expiry.ts';
import { coefficientPeriods, type CoefficientPeriod } from '../../shared/records/calibration/periods.ts';
import { numbersIn } from '../../shared/records/calibration/terms.ts';
import { mapAndPrefetch } from '../../shared/records/catalog/not-loaded.ts';
import type { Device } from '../../shared/records/devices/device.ts';
import { fold } from '../../shared/records/devices/fold.ts';
import { deviceStream, type DeviceEvent, type LedgerEvent } from '../../shared/records/events/event.ts';
import type { Readiness } from '../../shared/records/readiness/readiness.ts';
import { Refusal } from '../../shared/records/refusal.ts';
import { momentOf } from '../../shared/records/time/order.ts';
import type { Cut } from '../../shared/records/time/span.ts';
import { withCatalog } from '../../shared/store/catalog.ts';
import type { Store } from '../../shared/store/database/store.ts';
import { readAssembly, type Part } from '../../shared/store/devices/assembly.ts';
import { eventsOf } from '../../shared/store/devices/chains.ts';
import { readReadiness } from '../../shared/store/devices/readiness.ts';
import { latestCheckpoint } from '../../shared/store/log/checkpoints.ts';
import { sealedLeaves } from '../../shared/store/log/entries.ts';

/** More would pass the time that a request has, or the size of answer that Lambda returns. */
export const MOST_LINES = 20_000;
/** A component's identity, headings and verdict. */
const LINES_OF_A_COMPONENT = 25;

/** One device, as it stood at the cut. */
export interface DeviceRecord {
  device: Device;
  readiness: Readiness;
  /** Those that had happened by the cut, and their voids. */
  events: DeviceEvent[];
  /** Corrections of the type that came after `as_of`. They hold for every date. */
  laterCorrections: LedgerEvent<'device.amended'>[];
  /** By the `seq` of their calibrations. A later finding makes a period suspect at any `as_of`. */
  periods: Map<number, CoefficientPeriod>;
  /** The last event that all this rests on. */
  head: Device['head'];
}

export interface HistoryRecord {
  cut: Cut;
  top: DeviceRecord;
  /** Every component, depth first. Absent if there are too many to list. */
  parts?: Part[];
  /** The records of the first of `parts`: as many as fit. */
  components: DeviceRecord[];
  /** The latest signed note, and how many of the device's own events it covers. */
  checkpoint?: { note: string; sealed: number };
}

type Subject = Pick<Part, 'readiness' | 'lastSeq'> & { did: string };
type Chain = { readiness: Readiness; known: DeviceEvent[] };

export async function readHistoryRecord(store: Store, did: string, cut: Cut): Promise<HistoryRecord> {
  const latest = await latestCheckpoint(store.db);
  const assembly = await readAssembly(store, did, cut).catch((error: unknown) => {
    if (error instanceof Refusal && error.code === 'assembly_too_large') return undefined;
    throw error;
  });
  const subjects: Subject[] = assembly?.map((part) => ({ ...part, did: part.device.did })) ?? [
    { did, readiness: await readReadiness(store, did, cut), lastSeq: Infinity },
  ];
  const chains = await readChainsThatFit(store.db, subjects, cut);
  if (chains.length === 0) {
    const detail = `The record would print over ${MOST_LINES} lines. Use its /evidence.`;
    throw new Refusal(409, 'record_too_long', detail);
  }

  // Requirements that were published after either cut did not apply.
  const time = [cut.as_of, cut.known_at].sort()[0];
  const periods = await withCatalog(store, (catalog) =>
    mapAndPrefetch(chains, ({ known }) =>
      mapAndPrefetch(coefficientPeriods(known), (each) => withExpiry(each, catalog, time)),
    ),
  );
  const [top, ...components] = chains.map((chain, place) => recordOf(chain, periods[place]!, cut));
  const { device, head } = top!;
  const sealed = await sealedLeaves(store.db, deviceStream(device.did), 1, head.seq, latest?.size ?? 0);
  const checkpoint = latest && { note: latest.note, sealed: sealed.length };
  return { cut, top: top!, parts: assembly?.slice(1), components, checkpoint };
}

/** Stops at the first event that would pass the limit, and leaves out its device and all after it. */
async function readChainsThatFit(db: Db, subjects: Subject[], cut: Cut): Promise<Chain[]> {
  const chains: Chain[] = [];
  let lines = subjects.length - 1;
  for (const { did, readiness, lastSeq } of subjects) {
    const filter = { seq: { $lte: lastSeq }, ...(cut.known_at && { recorded_at: { $lte: cut.known_at } }) };
    const known: DeviceEvent[] = [];
    for await (const event of eventsOf(db, did, [{ $match: filter }, { $sort: { seq: 1 } }])) {
      const isPrinted = hadHappened(event, cut);
      if (isPrinted) lines += linesOf(event);
      if (lines > MOST_LINES) return chains;
      known.push(isPrinted || event.type !== 'test.recorded' ? event : withoutMeasurements(event));
    }
    chains.push({ readiness, known });
    lines += LINES_OF_A_COMPONENT;
  }
  return chains;
}

function hadHappened(event: DeviceEvent, { as_of }: Cut): boolean {
  return as_of === undefined || momentOf(event).timestamp <= as_of;
}

function withoutMeasurements<T extends DeviceEvent>(event: T): T {
  return { ...event, data: { ...event.data, measurements: [] } };
}

function linesOf(event: DeviceEvent): number {
  return 4 + JSON.stringify(event.data).length / 1000 + tableLinesOf(event);
}

function tableLinesOf(event: DeviceEvent): number {
  switch (event.type) {
    case 'test.recorded':
      return event.data.measurements.length;
    case 'calibration.recorded': {
      const { values = {}, points = [] } = event.data;
      const terms = Object.values(values).map((value) => Math.ceil(numbersIn(value).length / 3));
      return 2 * points.length + terms.reduce((sum, each) => sum + each, 0);
    }
    case 'device.conceded':
      return 2 * event.data.blockers.length;
    case 'device.created':
    case 'device.amended':
    case 'history.added':
    case 'entry.voided':
    case 'device.approved':
    case 'component.installed':
    case 'component.removed':
    case 'component.changed':
      return 0;
    default:
      // An event of a later release is printed as one line of text.
      event satisfies never;
      return 0;
  }
}

function recordOf({ readiness, known }: Chain, periods: CoefficientPeriod[], cut: Cut): DeviceRecord {
  // A void holds for every `as_of`, and a device may have been registered after its first work.
  const events = known.filter(
    (event) =>
      event.type === 'device.created' ||
      hadHappened(event.type === 'entry.voided' ? known[event.data.seq - 1]! : event, cut),
  );
  const { seq, hash } = known.at(-1)!;
  return {
    device: fold(known, cut)!,
    readiness,
    events,
    laterCorrections: known
      .filter((event) => event.type === 'device.amended')
      .filter((event) => event.data.device_type_version && !hadHappened(event, cut)),
    periods: new Map(periods.map((period) => [period.seq, period])),
    head: { seq, hash },
  };
}
