import { deviceCreated } from '../../shared/records/devices/drafts.ts';
import { DEVICE_STREAM_PREFIX, type LedgerEvent } from '../../shared/records/events/event.ts';
import { compareText, foldCase } from '../../shared/records/names.ts';
import { refuseField } from '../../shared/records/refusal.ts';
import { POOL_SIZE } from '../../shared/store/database/connection.ts';
import type { Store } from '../../shared/store/database/store.ts';
import { withRetries } from '../../shared/store/database/transaction.ts';
import { DeviceBatch } from '../../shared/store/devices/batch.ts';
import { saveBatch } from '../../shared/store/devices/save-batch.ts';
import { findByIdempotency } from '../../shared/store/events.ts';
import type { ImportedType, Planned } from './plan-import.ts';

const BATCH_RESULTS = 500;
const BATCH_BYTES = 4 * 2 ** 20;
/** Sorts after every time, as a run that takes the time of the import does. */
const NOW = '~';
const KEPT = {
  stream: 1,
  seq: 1,
  hash: 1,
  recorded_at: 1,
  occurred_at: 1,
  idempotency: 1,
  'data.result': 1,
  'data.test_id': 1,
  'data.df': 1,
  'data.failures': 1,
  'data.attachments.sha256': 1,
};

export type Recorded = LedgerEvent<ImportedType>;

/** For each run's identity, its event, and whether this request recorded it. */
export type Outcomes = Map<string, { event: Recorded; isNew: boolean }>;

export const identityOf = ({ stamp }: Planned): string => stamp.idempotency.key;
export const didOf = ({ stream }: Recorded): string => stream.slice(DEVICE_STREAM_PREFIX.length);

export async function findRecorded({ db }: Store, identities: string[]): Promise<Outcomes> {
  const found = await findByIdempotency(db, identities, KEPT);
  return new Map(
    [...found].map(([identity, event]) => [identity, { event: event as Recorded, isNew: false }]),
  );
}

/** Each device's runs lie together and in time order, so that its document is mostly written once. */
function lanesOf(runs: Planned[]): Planned[][][] {
  const sorted = runs
    .map((run) => ({ run, id: foldCase(run.did), at: run.stamp.occurred_at ?? NOW }))
    .sort((a, b) => compareText(a.id, b.id) || compareText(a.at, b.at));
  const lanes: Planned[][][] = [[[]]];
  let bytes = 0;
  sorted.forEach(({ run, id }, place) => {
    const lane = lanes.at(-1)!;
    if (lane.at(-1)!.length === BATCH_RESULTS || bytes > BATCH_BYTES) {
      bytes = 0;
      // A device that goes on from the last batch stays in its lane.
      if (id === sorted[place - 1]!.id) lane.push([]);
      else lanes.push([[]]);
    }
    lanes.at(-1)!.at(-1)!.push(run);
    bytes += run.bytes;
  });
  return lanes;
}

function append(batch: DeviceBatch, { did, deviceType: device_type, draft, stamp }: Planned): Recorded {
  if (!batch.find(did)) {
    const body = { did, device_type, prepared_by: stamp.imported?.operator ?? stamp.actor.operator };
    batch.append(did, deviceCreated(batch.contextOf(stamp), body), {
      ...stamp,
      idempotency: undefined,
      flaws: undefined,
    });
  } else if (batch.get(did).device_type !== device_type) {
    const detail = `"${did}" was created as another type while the file was read. Send the file again.`;
    throw refuseField(409, 'device_exists', 'device_type', detail);
  }
  return batch.append(did, draft, stamp).event;
}

async function recordBatch(store: Store, deadline: number, runs: Planned[]): Promise<Outcomes> {
  let isRetry = false;
  return withRetries(deadline, async () => {
    // Another sender of the same file may be what made the last attempt fail.
    const outcomes: Outcomes = isRetry ? await findRecorded(store, runs.map(identityOf)) : new Map();
    isRetry = true;
    const fresh = runs.filter((run) => !outcomes.has(identityOf(run)));
    const dids = [...new Set(runs.map(({ did }) => did))];
    const { batch, decided } = await DeviceBatch.decide(store, dids, (read) =>
      fresh.map((run) => append(read, run)),
    );
    fresh.forEach((run, place) => outcomes.set(identityOf(run), { event: decided[place]!, isNew: true }));
    await saveBatch(store, batch, deadline);
    return outcomes;
  });
}

/** Records distinct runs. While the database works on one batch, the next is hashed. */
export async function recordRuns(store: Store, deadline: number, runs: Planned[]): Promise<Outcomes> {
  const outcomes: Outcomes = new Map();
  const lanes = lanesOf(runs);
  async function work(): Promise<void> {
    for (let lane = lanes.shift(); lane; lane = lanes.shift()) {
      for (const batch of lane) {
        for (const [identity, outcome] of await recordBatch(store, deadline, batch))
          outcomes.set(identity, outcome);
      }
    }
  }
  // Nothing may still be writing when a failure is reported.
  const workers = Array.from({ length: POOL_SIZE }, () => work().finally(() => lanes.splice(0)));
  await Promise.allSettled(workers);
  await Promise.all(workers);
  return outcomes;
}
