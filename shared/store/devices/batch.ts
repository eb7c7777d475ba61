import { BSON, type Document } from 'mongodb';
import type { Catalog } from '../../records/catalog/catalog.ts';
import { MOST_ORDINARY_BYTES, deviceTooLarge, forKeptRoom } from '../../records/devices/abridge.ts';
import type { DeviceState } from '../../records/devices/device.ts';
import { tallyOf } from '../../records/devices/entries.ts';
import { extendedBy } from '../../records/devices/fold.ts';
import { isWorkOn } from '../../records/devices/work.ts';
import type { WriteContext } from '../../records/devices/write-context.ts';
import * as ledger from '../../records/events/event.ts';
import type { Idempotency, Stamp } from '../../records/events/stamp.ts';
import { foldCase } from '../../records/names.ts';
import type { Relatives } from '../../records/readiness/fingerprint.ts';
import { lineageOf, lineageShippedAt } from '../../records/readiness/shipment.ts';
import { readinessOf, type Readiness } from '../../records/readiness/readiness.ts';
import { refuseField } from '../../records/refusal.ts';
import { queryWithCatalog } from '../catalog.ts';
import type { CatalogReader } from '../catalog/reader.ts';
import type { Store } from '../database/store.ts';
import { readStream, storedEvent, type StoredEvent } from '../events.ts';
import { DOCUMENT_WITHOUT_BULK } from './assembly.ts';
import * as stored from './documents.ts';

/** An event, and its device just after it. */
export interface Recorded<T extends ledger.DeviceEventType = ledger.DeviceEventType> {
  event: ledger.LedgerEvent<T>;
  device: DeviceState;
}

/** A device that a batch has read or made. */
export interface LoadedDevice {
  before?: stored.StoredDevice;
  device: DeviceState;
  /** It is to be saved, and the batch fails if another writer changed it meanwhile. */
  touched: boolean;
  chain?: ledger.DeviceEvent[];
  /** The last event of this batch that was work on it. The assemblies above it are told of that. */
  work?: ledger.DeviceEvent;
  /** No less than the size of its document, once an event was appended. */
  bytes?: number;
}

type DeviceDraft = ledger.Draft<ledger.DeviceEventType>;
type Extended = Recorded & Pick<LoadedDevice, 'chain'> & { idempotency?: Idempotency };

/** An event's data stands in a document at most this often, counting its concerns and the lookup. */
const MOST_COPIES = 4;

/** Whether an event takes a document past its limit. It weighs the whole again only when that may be near. */
function outgrows(loaded: LoadedDevice, { event, device }: Recorded): boolean {
  const sizeOf = (state: Document): number =>
    BSON.calculateObjectSize({ state, lookup: loaded.before?.lookup }, { ignoreUndefined: true });
  loaded.bytes = (loaded.bytes ?? sizeOf(loaded.device)) + MOST_COPIES * BSON.calculateObjectSize(event);
  if (loaded.bytes <= MOST_ORDINARY_BYTES) return false;
  loaded.bytes = sizeOf(device);
  return loaded.bytes > Math.max(MOST_ORDINARY_BYTES, sizeOf(loaded.device));
}

/** Changes to some devices, decided in memory on what was read. Nothing is written here. */
export class DeviceBatch {
  readonly loaded = new Map<string, LoadedDevice>();
  readonly events: StoredEvent[] = [];
  readonly now = new Date().toISOString();

  private constructor(
    private readonly store: Store,
    readonly reader: CatalogReader,
  ) {}

  /** It answers only while the batch is being decided. */
  get catalog(): Catalog {
    return this.reader.catalog;
  }

  /** Reads devices, and lets `decide` work on them. It is a rule of the catalogue: it may run again, on a new batch. */
  static async decide<T>(
    store: Store,
    dids: string[],
    decide: (batch: DeviceBatch) => T | Promise<T>,
  ): Promise<{ batch: DeviceBatch; decided: T }> {
    const ids = dids.map(foldCase);
    // MongoDB finds a single id without planning a query.
    const { rows, reader } = await queryWithCatalog<stored.StoredDevice>(store, stored.DEVICES, [
      { $match: { _id: ids.length === 1 ? ids[0] : { $in: ids } } },
    ]);
    return reader.runAndLoad(async () => {
      const batch = new DeviceBatch(store, reader);
      for (const row of rows) batch.load(row);
      return { batch, decided: await decide(batch) };
    });
  }

  find(did: string): DeviceState | undefined {
    return this.loaded.get(foldCase(did))?.device;
  }

  get(did: string): DeviceState {
    return this.require(did).device;
  }

  contextOf({ actor, occurred_at, clock, imported, flaws }: Stamp): WriteContext & Pick<Stamp, 'actor'> {
    return { catalog: this.catalog, now: this.now, actor, occurred_at, clock, imported, flaws };
  }

  /** As they were when the device was read. */
  relatives(did: string): Relatives {
    return this.require(did).before?.lookup ?? { components: [] };
  }

  readiness(did: string): Readiness {
    return readinessOf(this.get(did), this.relatives(did), this.catalog);
  }

  /** The assemblies above the device must be loaded. */
  shippedAt(did: string): string | undefined {
    return lineageShippedAt([this.get(did), ...this.assembliesAbove(did)]);
  }

  /** All of a device's events. A void or a change of type must read them before it is appended. */
  async chain(did: string): Promise<ledger.DeviceEvent[]> {
    const loaded = this.require(did);
    const { did: name, head } = loaded.device;
    loaded.chain ??= await readStream<ledger.DeviceEvent>(this.store.db, ledger.deviceStream(name), head.seq);
    return loaded.chain;
  }

  /** A device, its parent, and so on to the top. All are touched, so two installs cannot close a cycle. */
  async lineage(did: string): Promise<DeviceState[]> {
    this.require(did).touched = true;
    await this.touchAssemblies();
    return [this.get(did), ...this.assembliesAbove(did)];
  }

  append<T extends ledger.DeviceEventType>(did: string, draft: ledger.Draft<T>, stamp: Stamp): Recorded<T> {
    const loaded = draft.type === 'device.created' ? this.requireNew(did) : this.require(did);
    let next = this.extended(did, loaded, draft as DeviceDraft, stamp);
    if (loaded && outgrows(loaded, next)) {
      const smaller = forKeptRoom(draft as DeviceDraft);
      if (!smaller) throw deviceTooLarge();
      next = this.extended(did, loaded, smaller, stamp);
    }
    const { event, device, chain, idempotency } = next;
    const work = isWorkOn(device.did, event) ? event : loaded?.work;
    if (loaded) Object.assign(loaded, { device, chain, work, touched: true });
    else this.loaded.set(foldCase(did), { device, touched: true });
    this.events.push(storedEvent(event, idempotency));
    return { event: event as ledger.LedgerEvent<T>, device };
  }

  /** Loads those of some devices that are not loaded yet. */
  async read(dids: string[], projection?: Document): Promise<void> {
    const unread = dids.map(foldCase).filter((id) => !this.loaded.has(id));
    if (unread.length === 0) return;
    const options = { projection, batchSize: unread.length + 1 };
    for await (const row of stored.devices(this.store.db).find({ _id: { $in: unread } }, options))
      this.load(row);
  }

  /** Loads and touches every assembly above a touched device, with one read for each level. */
  touchAssemblies(): Promise<void> {
    return this.touchRelated(({ device }) => (device.parent === null ? [] : [device.parent]));
  }

  /** Loads and touches all that is inside a device which has just left or come back. None of it gets an event. */
  touchShippedComponents(): Promise<void> {
    return this.touchRelated(({ device, before }) => {
      const isChanged =
        device.components.length > 0 && this.shippedAt(device.did) !== before?.lookup.shipment?.at;
      return isChanged ? device.components.map(({ did }) => did) : [];
    }, DOCUMENT_WITHOUT_BULK);
  }

  /** The loaded assemblies that hold a device, the nearest first. */
  assembliesAbove(did: string): DeviceState[] {
    return lineageOf(this.get(did), (parent) => this.find(parent)).slice(1);
  }

  private async touchRelated(
    relatedTo: (loaded: LoadedDevice) => string[],
    projection?: Document,
  ): Promise<void> {
    let level = [...this.loaded.values()].filter(({ touched }) => touched);
    while (level.length > 0) {
      const ids = [...new Set(level.flatMap(relatedTo).map(foldCase))];
      await this.read(ids, projection);
      level = ids.flatMap((id) => this.loaded.get(id) ?? []).filter(({ touched }) => !touched);
      for (const related of level) related.touched = true;
    }
  }

  private extended(
    did: string,
    loaded: LoadedDevice | undefined,
    draft: DeviceDraft,
    stamp: Stamp,
  ): Extended {
    const before = loaded?.device;
    const tip = before && { ...before.head, recorded_at: before.last_recorded_at };
    const marked = stamp.imported
      ? ({ ...draft, data: Object.assign({}, draft.data, { imported: stamp.imported }) } as DeviceDraft)
      : draft;
    const stream = ledger.deviceStream(before?.did ?? did);
    const idempotency = stamp.idempotency && withTally(stamp.idempotency, before, draft);
    const event = ledger.chainEvent(stream, tip, marked, { now: this.now, ...stamp, idempotency });
    const chain = loaded?.chain && [...loaded.chain, event];
    return { event, device: extendedBy(before, event, chain), chain, idempotency };
  }

  private load(row: stored.StoredDevice): void {
    this.loaded.set(row._id, { before: row, device: stored.deviceOf(row), touched: false });
  }

  private require(did: string): LoadedDevice {
    const loaded = this.loaded.get(foldCase(did));
    if (!loaded) throw stored.unknownDevice(did);
    return loaded;
  }

  private requireNew(did: string): undefined {
    const known = this.find(did);
    if (!known) return undefined;
    const detail = `Device "${known.did}" already exists. Use another did, or amend it with PATCH.`;
    throw refuseField(409, 'device_exists', 'did', detail);
  }
}

function withTally(
  idempotency: Idempotency,
  device: DeviceState | undefined,
  draft: ledger.Draft,
): Idempotency {
  return draft.type === 'test.recorded'
    ? { ...idempotency, tally: tallyOf(device!, draft.data.test_id) }
    : idempotency;
}
