// Tells a run that the ledger already has from another run that only says the same.
import { sha256Hex } from '../../shared/ledger/hash.ts';
import type { Store } from '../../shared/store/database/store.ts';
import { events } from '../../shared/store/events.ts';
import type { Planned } from './plan-import.ts';
import { findRecorded, identityOf, type Outcomes, type Recorded } from './record-import.ts';

/** A calibration with no limits has no verdict. */
const fails = ({ data }: Pick<Planned['draft'], 'data'>): boolean => (data.result ?? 'PASS') !== 'PASS';

/**
 * Gives each run its final identity, and finds those that are recorded. The first run with some content
 * is known by that content. Another is a run of its own if its verdict differs, or if it is a failure
 * whose time does not show that it is the old one. The very same file is always a duplicate.
 */
export async function identifyRuns(
  store: Store,
  runs: Planned[],
  file: string,
): Promise<{ runs: Planned[]; outcomes: Outcomes }> {
  const outcomes = await findRecorded(
    store,
    runs.flatMap((run) => [identityOf(run), ...(run.roundedIdentity ? [run.roundedIdentity] : [])]),
  );
  const isFromFile = (identity: string): boolean =>
    outcomes.get(identity)?.event.data.attachments?.[0]?.sha256 === file;
  const vague = runs.filter((run) => run.stamp.clock?.latest && fails(run.draft));
  const passes = await lastPasses(
    store,
    vague.flatMap((run) => outcomes.get(identityOf(run))?.event ?? []),
  );
  const firsts = new Map<string, Planned>();

  function finalIdentity(run: Planned, place: number): string {
    const content = identityOf(run);
    if (isFromFile(content)) return content;
    if (run.roundedIdentity && isFromFile(run.roundedIdentity)) return run.roundedIdentity;
    const recorded = outcomes.get(content)?.event;
    const first = recorded ?? firsts.get(content)?.draft;
    if (!first) {
      firsts.set(content, run);
      return content;
    }
    const mayBeNew =
      run.isUndated ||
      (recorded && run.stamp.clock?.latest && (passes.get(deviceAndSubject(recorded)) ?? 0) > recorded.seq);
    if (fails(run.draft) && mayBeNew) return sha256Hex(`${content}\n${file}\n${place}`);
    return fails(run.draft) === fails(first) ? content : sha256Hex(`${content}\nthe other verdict`);
  }

  const identified = runs.map((run, place) => {
    const key = finalIdentity(run, place);
    return key === identityOf(run)
      ? run
      : { ...run, stamp: { ...run.stamp, idempotency: { key, request: key } } };
  });
  const renamed = identified.filter((run, place) => run !== runs[place]).map(identityOf);
  if (renamed.length > 0) for (const entry of await findRecorded(store, renamed)) outcomes.set(...entry);
  return { runs: identified, outcomes };
}

function deviceAndSubject({ stream, data }: Recorded): string {
  return `${'test_id' in data ? `test ${data.test_id}` : `df ${data.df}`} ${stream}`;
}

/** For the device and the test or data format of each failure, the place of the last good result in its stream. */
async function lastPasses({ db }: Store, failures: Recorded[]): Promise<Map<string, number>> {
  if (failures.length === 0) return new Map();
  const passes = await events(db)
    .find<Recorded>(
      {
        stream: { $in: failures.map(({ stream }) => stream) },
        type: { $in: ['test.recorded', 'calibration.recorded'] },
        'data.result': { $nin: ['FAIL', 'ERROR'] },
      },
      { projection: { stream: 1, seq: 1, 'data.test_id': 1, 'data.df': 1 }, sort: { stream: 1, seq: 1 } },
    )
    .toArray();
  return new Map(passes.map((pass) => [deviceAndSubject(pass), pass.seq]));
}
