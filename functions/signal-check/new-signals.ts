// Signals are computed, never stored. One is new if the ledger as recorded an hour earlier did not give it.
import { foldCase } from '../../shared/records/names.ts';
import { sourceOf, type Signal } from '../../shared/records/quality/signals.ts';
import { withCatalog } from '../../shared/store/catalog.ts';
import type { Store } from '../../shared/store/database/store.ts';
import { rankMeasurements } from '../../shared/store/quality/ranking.ts';
import { scopeOf } from '../../shared/store/quality/result-scope.ts';
import { requireCurrentSchema } from '../../shared/store/schema/version.ts';

const HOUR_MS = 3_600_000;
const DAYS_WATCHED = 30;

export type FoundSignal = Signal & { test_id: number; measurement: string };

/** What the check of the hour that ends at `time` sees, by what makes a signal the same as another. */
async function signalsAt(store: Store, test_id: number, time: number): Promise<Map<string, FoundSignal>> {
  // The period begins with a whole day, so that the baselines change once a day and not at each check.
  const from = new Date(time - DAYS_WATCHED * 24 * HOUR_MS).toISOString().slice(0, 10);
  const scope = await withCatalog(store, (catalog) => scopeOf(catalog, { test_id, from }, 'UTC'));
  const { measurements } = await rankMeasurements(store.db, {
    ...scope,
    knownAt: new Date(time).toISOString(),
  });
  return new Map(
    measurements.flatMap(({ name, signals }) =>
      signals.map((signal) => [
        JSON.stringify([foldCase(name), sourceOf(signal), Math.sign(signal.shift)]),
        { test_id, measurement: name, ...signal },
      ]),
    ),
  );
}

/**
 * Reports the signals that arose in the last whole hour before `scheduled`, late uploads included. Each test is
 * a statistic of its own, with its own time limit. One that fails is thrown after the others are reported.
 */
export async function checkSignals(
  store: Store,
  scheduled: Date,
  report: (signal: FoundSignal) => void,
): Promise<void> {
  await requireCurrentSchema(store.db);
  const end = Math.floor(scheduled.getTime() / HOUR_MS) * HOUR_MS;
  const { testIds } = await withCatalog(store, (catalog) => scopeOf(catalog, {}, 'UTC'));
  const failures = new Map<number, unknown>();
  for (const testId of testIds) {
    try {
      const present = await signalsAt(store, testId, end);
      if (present.size === 0) continue;
      const earlier = await signalsAt(store, testId, end - HOUR_MS);
      for (const [identity, signal] of present) if (!earlier.has(identity)) report(signal);
    } catch (error) {
      failures.set(testId, error);
    }
  }
  if (failures.size === 0) return;
  const [cause] = failures.values();
  throw new Error(
    `These tests were not checked for signals: ${[...failures.keys()].join(', ')}. The first failed with ${String(cause)}`,
    { cause },
  );
}
