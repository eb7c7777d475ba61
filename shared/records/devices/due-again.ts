// What must be done again after a rework or a removal. The event records it, so that it reads the same for good.
import { deviceTypeVersions, type Catalog } from '../catalog/catalog.ts';
import { mapAndPrefetch } from '../catalog/not-loaded.ts';
import { versionAt } from '../catalog/versions.ts';
import { repairsIn } from '../events/flaws.ts';
import { isFailure } from '../readiness/concerns.ts';
import { blocks, counts, type Rules } from '../readiness/requirements.ts';
import { refuseField, type Refusal } from '../refusal.ts';
import { isSurelyBefore, type ClockedTime } from '../time/clocks.ts';
import type { DeviceState } from './device.ts';

export interface DueAgain {
  retest: number[];
  recalibrate: number[];
}

type Named = { [Member in keyof DueAgain]?: number[] | null };

/**
 * What a request names, or else `byDefault`. An unknown id is added to `flaws`. A list that a flaw has left empty
 * does not say that nothing is needed.
 */
export function dueAgainOf(
  named: Named,
  catalog: Catalog,
  flaws: Refusal[],
  byDefault: () => DueAgain,
): DueAgain {
  function known(field: keyof DueAgain, kind: 'test' | 'quantity', code: string, noun: string): number[] {
    const ids = mapAndPrefetch(named[field] ?? [], (id, place) => {
      if (catalog[kind].has(id)) return id;
      flaws.push(refuseField(422, code, `${field}[${place}]`, `There is no ${noun} ${id}.`));
      return [];
    });
    return [...new Set(ids.flat())];
  }
  const retest = known('retest', 'test', 'unknown_test', 'test');
  const recalibrate = known('recalibrate', 'quantity', 'unknown_df', 'data format');
  const fields = flaws.flatMap(({ extras }) => extras.errors ?? []).map(({ field }) => field);
  const mayBeMisspelt = repairsIn(flaws).some(({ isUnknown }) => isUnknown);
  const isLost = (field: keyof DueAgain, ids: number[]): boolean =>
    ids.length === 0 && (fields.some((each) => each.startsWith(field)) || (!named[field] && mayBeMisspelt));
  const isUnsaid = !named.retest && !named.recalibrate;
  if (!isUnsaid && !isLost('retest', retest) && !isLost('recalibrate', recalibrate))
    return { retest, recalibrate };
  const more = byDefault();
  return { retest: union(retest, more.retest), recalibrate: union(recalibrate, more.recalibrate) };
}

/** The failures that were open at the time of a rework or, with none, all that the type requires. */
export function dueAfterRework(device: DeviceState, rework: ClockedTime, catalog: Catalog): DueAgain {
  const rules = presentRules(device, catalog);
  const failures = device.open.concerns.filter(
    (concern) =>
      (isFailure(concern) || concern.kind === 'fail_entry') &&
      !isSurelyBefore(rework, concern) &&
      blocks(concern, rules),
  );
  // A FAIL entry that is about no test says nothing of what the rework touched.
  const isAll = failures.length === 0 || failures.some(({ redone }) => redone);
  const { required_tests = [], required_calibrations = [] } = isAll ? rules.type : {};
  return {
    retest: union([...failures, ...required_tests].flatMap(({ test_id }) => test_id ?? [])),
    recalibrate: union(
      failures.flatMap(({ df }) => df ?? []),
      required_calibrations,
    ),
  };
}

/** All that an assembly had passed, or was conceded, with the component in it. */
export function dueAfterRemoval(assembly: DeviceState, catalog: Catalog): DueAgain {
  const rules = presentRules(assembly, catalog);
  const conceded = assembly.concessions.flatMap(({ blockers }) => blockers);
  const passed = assembly.tests.filter(({ last_pass }) => last_pass);
  const tests = union([...passed, ...conceded].flatMap(({ test_id }) => test_id ?? []));
  return {
    retest: mapAndPrefetch(tests, (test_id) => (counts(test_id, rules) ? test_id : [])).flat(),
    recalibrate: union([...assembly.coefficients, ...conceded].flatMap(({ df }) => df ?? [])),
  };
}

export function presentRules({ device_type }: DeviceState, catalog: Catalog): Rules {
  return { type: versionAt(deviceTypeVersions(catalog, device_type, { field: 'device_type' })), catalog };
}

function union(...lists: number[][]): number[] {
  return [...new Set(lists.flat())].sort((a, b) => a - b);
}
