// Puts each concern and shortfall in words, with what would close it.
import { mapAndPrefetch } from '../catalog/not-loaded.ts';
import { outlineAt } from '../catalog/versions.ts';
import type { DeviceState } from '../devices/device.ts';
import type { Blocker } from '../events/facts.ts';
import { listed } from '../names.ts';
import { DISTRUST } from '../time/clocks.ts';
import { limitsText } from '../wording.ts';
import { BLOCKER_KINDS, blockerId, kindOf } from './blocker-kinds.ts';
import { dfOf, expiryAt, type Violation } from './bounds.ts';
import type { Concern, Subject } from './concern.ts';
import { concernId, isOfBadWork, isSameFailure, standsFor } from './concerns.ts';
import type { ReadinessFacts } from './facts.ts';
import { faultsOf, readingInWords } from './failed-readings.ts';
import { blocks, dueAgain, shortfallsOf, stillDefined, type Rules, type Shortfall } from './requirements.ts';

interface Context extends Rules {
  device: DeviceState;
  violations: Violation[];
}

/** What stands against a device itself, in the order of `BLOCKER_KINDS`, and then of the type's tests. */
export function blockersOf(facts: ReadinessFacts, context: Context): Blocker[] {
  const { concerns } = context.device.open;
  const blocking = mapAndPrefetch(concerns, (concern) => (blocks(concern, context) ? concern : [])).flat();
  const ofShortfalls = mapAndPrefetch(shortfallsOf(facts, context), (each) =>
    shortfallBlocker(each, context),
  );
  const ofConcerns = mapAndPrefetch(blocking, (concern): Blocker[] => {
    const together = isOfBadWork(concern)
      ? blocking.filter((other) => isSameFailure(other, concern))
      : [concern];
    if (together.at(-1) !== concern) return [];
    const shortfall = ofShortfalls.find((each) => standsFor(each, concern));
    if (shortfall) {
      Object.assign(shortfall, faultsOf(together.flatMap((each) => stillDefined(each, context))));
      return [];
    }
    const { test_id, df, seq, notes, author } = concern;
    return [
      { id: concernId(concern), test_id, df, seq, notes, author, ...concernInWords(together, context) },
    ];
  }).flat();

  const place = ({ test_id }: Blocker): number => {
    const found = context.type.required_tests.findIndex((required) => required.test_id === test_id);
    return found < 0 ? context.type.required_tests.length : found;
  };
  const rank = (blocker: Blocker): number => BLOCKER_KINDS[kindOf(blocker)].rank;
  return [
    ...ofConcerns,
    ...ofShortfalls,
    ...mapAndPrefetch(context.device.coefficients, (each) =>
      violationBlockers(each, ofConcerns, context),
    ).flat(),
  ].sort((a, b) => rank(a) - rank(b) || place(a) - place(b));
}

function nameOf({ test_id, df }: Subject, { catalog, time }: Rules): string {
  return test_id === undefined
    ? `Data format ${df} (${outlineAt(catalog.quantity.get(df!)!, time).name})`
    : `Test ${test_id} (${outlineAt(catalog.test.get(test_id)!, time).name})`;
}

function whyInDoubt({ distrust }: Pick<Concern, 'distrust'>): string {
  return distrust ? DISTRUST[distrust] : 'the clocks disagree with the order of recording';
}

type Words = Pick<Blocker, 'code' | 'detail' | 'failed' | 'failed_at' | 'seq'>;

/** `together` are the concerns that make one blocker, in the order of recording. */
function concernInWords(together: Concern[], context: Context): Words {
  const concern = together.at(-1)!;
  const { seq, relative } = concern;
  switch (concern.kind) {
    case 'test_failure':
      return testFailureInWords(together, context);
    case 'outside_limits': {
      const readings = [...new Set(together.flatMap((each) => stillDefined(each, context)))];
      const cause = `passed in event ${seq} by other limits than those that apply`;
      return {
        code: 'test_outdated',
        detail: `${nameOf(concern, context)} ${cause}, and no pass has shown ${listed(readings.map(readingInWords))} to be inside these. Pass it again, with that measured.`,
        ...faultsOf(readings),
      };
    }
    case 'calibration_failure':
      return calibrationFailureInWords(together, context);
    case 'calibration_order': {
      const cause = `has other numbers in event ${seq}, and it is in doubt which calibration came last`;
      const cure = 'Calibrate it again by a right clock, or have quality void the wrong one.';
      return {
        code: 'failure_unresolved',
        detail: `${nameOf(concern, context)} ${cause}: ${whyInDoubt(concern)}. ${cure}`,
      };
    }
    case 'retest': {
      const done = concern.test_id ? 'passed' : 'been calibrated';
      const cause = relative ? `component ${relative} was removed` : 'a rework named it';
      return {
        code: 'retest_required',
        detail: `${nameOf(concern, context)} has not ${done} since ${cause}, in event ${seq}.`,
      };
    }
    case 'fail_entry':
      return {
        code: 'failure_unresolved',
        detail: `The history entry FAIL in event ${seq} is unanswered. ${waitInWords(concern, context)}`,
      };
    case 'return': {
      const cause = relative ? `came out of ${relative}, which was scrapped or returned` : 'was returned';
      return { code: 'returned', detail: `The device ${cause}. ${waitInWords(concern, context)}` };
    }
    case 'hold':
      return { code: 'on_hold', detail: 'The device is on hold until quality lifts it.' };
    case 'scrap':
      return { code: 'scrapped', detail: 'The device was scrapped.' };
  }
}

function waitInWords(concern: Concern, rules: Rules): string {
  if (concern.kind === 'fail_entry' && concern.by_quality)
    return 'Quality raised it, and only quality can answer it.';
  const { tests, calibrations } = concern.redone
    ? dueAgain(concern, rules)
    : { tests: [concern.test_id!], calibrations: [] };
  const due = [
    tests.length > 0 && `these tests pass again (${tests.join(', ')})`,
    calibrations.length > 0 && `these data formats are calibrated again (${calibrations.join(', ')})`,
  ].filter(Boolean);
  return `It waits until ${due.length > 0 ? `${due.join(' and ')}, or ` : ''}quality records an UNHOLD.`;
}

function testFailureInWords(together: Concern[], context: Context): Words {
  const concern = together.at(-1)!;
  const name = nameOf(concern, context);
  const readings = together.flatMap((each) =>
    each.retested ? stillDefined(each, context) : (each.failed ?? []),
  );
  const faults = faultsOf(readings);
  const { result, seq, last_pass } = context.device.tests.find(({ test_id }) => test_id === concern.test_id)!;
  const unanswered = together.findLast(({ retested }) => !retested);
  if (unanswered && result !== 'PASS') {
    const outcome = result === 'FAIL' ? 'failed' : 'did not finish';
    const hint =
      last_pass && last_pass.seq > seq
        ? ` The pass in event ${last_pass.seq} is dated before that: if it ran later, set its station's clock and pass again.`
        : '';
    return { code: 'test_failed', detail: `${name} ${outcome} on its last run.${hint}`, ...faults };
  }
  const detail = unanswered
    ? `${name} failed in event ${unanswered.seq}, which may have come after its pass: ${whyInDoubt(unanswered)}. Pass it again, or have quality void the failure.`
    : `${name} failed in ${listed([...new Set(readings.map(readingInWords))])}, which no pass has measured since event ${concern.seq}. Pass it again, with that measured.`;
  return { code: 'failure_unresolved', detail, ...faults };
}

function calibrationFailureInWords(together: Concern[], context: Context): Words {
  const concern = together.at(-1)!;
  const name = nameOf(concern, context);
  const held = context.device.coefficients.find(({ df }) => df === concern.df)!.seq;
  const inForce = together.find(({ seq, kept_by }) => (kept_by ?? seq) === held);
  if (!inForce) {
    const cause = `failed in event ${concern.seq}, which may have come after the calibration in force`;
    const cure = 'Calibrate it again, or have quality void the failure.';
    return { code: 'failure_unresolved', detail: `${name} ${cause}: ${whyInDoubt(concern)}. ${cure}` };
  }
  const failedIn = inForce.kept_by ? inForce.seq : inForce.repeats;
  const terms = termsOutside(concern.df!, context).map((term) => term.name);
  return {
    code: 'calibration_failed',
    detail: failedIn
      ? `${name} has the numbers that failed in event ${failedIn}, and no points that show them good now.`
      : `${name} failed its last calibration.`,
    seq: held,
    failed: terms.length > 0 ? terms : undefined,
  };
}

function termsOutside(df: number, { violations }: Context): NonNullable<Violation['term']>[] {
  const terms = violations.flatMap((violation) => (dfOf(violation) === df && violation.term) || []);
  return [...new Map(terms.map((term) => [term.name, term])).values()];
}

/** Software converts readings by any calibration in force, so a bad one blocks even if the type does not require it. */
function violationBlockers(
  { df, seq }: { df: number; seq: number },
  others: Blocker[],
  context: Context,
): Blocker[] {
  const blockers: Blocker[] = [];
  const terms = termsOutside(df, context);
  if (terms[0] && !others.some((other) => other.seq === seq && other.code === 'calibration_failed')) {
    blockers.push({
      id: blockerId('calibration_limits', `df${df}`, seq),
      code: 'calibration_failed',
      detail: `${nameOf({ df }, context)} has ${terms[0].name} outside the limits in force (${limitsText(terms[0])}).`,
      df,
      seq,
      failed: terms.map(({ name }) => name),
    });
  }
  const expired = context.violations.find((violation) => dfOf(violation) === df && !violation.term);
  if (expired) {
    const id = blockerId('calibration_expired', `df${df}`, seq);
    const detail = `${nameOf({ df }, context)} was valid until ${expiryAt(expired)}.`;
    blockers.push({ id, code: 'calibration_expired', detail, df, seq });
  }
  return blockers;
}

function shortfallBlocker(shortfall: Shortfall, context: Context): Blocker {
  const { key: id } = shortfall;
  switch (shortfall.kind) {
    case 'test_missing': {
      const { test_id } = shortfall;
      const hasRun = context.device.tests.some((test) => test.test_id === test_id);
      const detail = `${nameOf(shortfall, context)} has not ${hasRun ? 'passed' : 'been run'}.`;
      return { id, code: 'test_missing', detail, test_id };
    }
    case 'test_outdated': {
      const { test_id } = shortfall;
      const { seq, result } = context.device.tests.find((test) => test.test_id === test_id)!;
      const detail = `${nameOf(shortfall, context)} ${result === 'PASS' ? 'passed' : 'ran'} ${whyOutdated(shortfall)}.`;
      return { id: `${id}:${seq}`, code: 'test_outdated', detail, test_id, seq };
    }
    case 'calibration_missing': {
      const detail = `${nameOf(shortfall, context)} is not calibrated.`;
      return { id, code: 'calibration_missing', detail, df: shortfall.df };
    }
    case 'calibration_terms': {
      const { df, terms: failed } = shortfall;
      const { seq } = context.device.coefficients.find((each) => each.df === df)!;
      const detail = `${nameOf(shortfall, context)} was calibrated without ${listed(failed)}, which its quantity now has. Calibrate it again.`;
      return { id: `${id}:${seq}`, code: 'calibration_missing', detail, df, seq, failed };
    }
    case 'component_missing': {
      const { held, count, device_type } = shortfall;
      const detail = `It holds ${held} of the ${count} components of the type ${device_type} that it needs.`;
      return { id, code: 'component_missing', detail, device_type };
    }
  }
}

function whyOutdated({
  pass: [, version, typeVersion],
  required,
}: Shortfall & { kind: 'test_outdated' }): string {
  const { min_version = 1, min_type_version = 1 } = required ?? {};
  if (version < min_version) return `at version ${version}; version ${min_version} or later is required`;
  if (typeVersion < min_type_version) {
    return `under version ${typeVersion} of its device type; version ${min_type_version} or later is required`;
  }
  return 'by other limits than those in force, and a value is missing or outside these. Pass it again, by the version in force';
}
