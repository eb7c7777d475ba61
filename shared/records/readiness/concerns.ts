// Every adverse fact opens a concern, which stays open until its own cure or a named answer closes it.
// `concernsIn` says what each event opens, `CURES` what work closes each kind, and `BLOCKER_KINDS` which answers do.
import { calibrationFault } from '../calibration/state.ts';
import type { DeviceState } from '../devices/device.ts';
import { removalFrom, type RemovalFacts } from '../devices/work.ts';
import { isQuality } from '../events/actor.ts';
import type { DeviceEvent, LedgerEvent } from '../events/event.ts';
import type { Blocker } from '../events/facts.ts';
import type { Measurement } from '../results/measurement.ts';
import { shortened } from '../text.ts';
import * as clocks from '../time/clocks.ts';
import { isAfter } from '../time/order.ts';
import { BLOCKER_KINDS, blockerId, kindOf } from './blocker-kinds.ts';
import {
  isSameSubject,
  type Concern,
  type ConcernKind,
  type Cure,
  type OpenConcerns,
  type Subject,
} from './concern.ts';
import { failedIn, toldApart, unmeasuredIn, unnamedIn } from './failed-readings.ts';

/** One rework may open 2,000 concerns. */
const MOST_REPEATED_NOTES = 500;

type Opened = Omit<Concern, keyof clocks.ClockedTime | 'author' | 'by_quality'>;
type History = LedgerEvent<'history.added'>;

/** `measurements` are those of a pass. */
type Work = Cure & { measurements?: Measurement[] };

const NOTHING_REDONE = { tests: [], calibrations: [] };

/** `device` is as it was before the event. */
function concernsIn(event: DeviceEvent, device: DeviceState): Opened[] {
  switch (event.type) {
    case 'test.recorded': {
      const { test_id, result, measurements, outside_limits, notes } = event.data;
      if (result === 'PASS' && !outside_limits) return [];
      const failed = failedIn(measurements, outside_limits);
      if (result !== 'PASS') return [{ kind: 'test_failure', test_id, notes, failed }];
      return failed ? [{ kind: 'outside_limits', test_id, notes, failed }] : [];
    }
    case 'calibration.recorded': {
      const fault = calibrationFault(device, event);
      return fault ? [{ ...fault, df: event.data.df, notes: event.data.notes }] : [];
    }
    case 'history.added':
      return concernsInEntry(event, device);
    case 'component.removed': {
      const { parent, component, notes, returned } = event.data;
      if (parent === device.did) return retestsIn(event.data, component);
      return returned ? [{ kind: 'return', notes, relative: parent, redone: NOTHING_REDONE }] : [];
    }
    case 'component.changed': {
      const { removal } = event.data;
      return removal ? retestsIn(removal, removal.component) : [];
    }
    case 'device.created':
    case 'device.amended':
    case 'device.approved':
    case 'device.conceded':
    case 'entry.voided':
    case 'component.installed':
      return [];
  }
}

function concernsInEntry(event: History, device: DeviceState): Opened[] {
  const { type, notes } = event.data;
  switch (type) {
    case 'FAIL': {
      const { test_id: named = failingTest(device, clocks.clockedTimeOf(event, device.created_at)) } =
        event.data;
      const test_id = named ?? undefined;
      return [{ kind: 'fail_entry', notes, test_id, redone: test_id ? undefined : NOTHING_REDONE }];
    }
    case 'REWORK':
      return retestsIn(event.data);
    case 'RETURN':
      return [{ kind: 'return', notes, redone: NOTHING_REDONE }];
    case 'HOLD':
      return [{ kind: 'hold', notes }];
    case 'SCRAP':
      return [{ kind: 'scrap', notes }];
    case 'INFO':
    case 'NOTE':
    case 'UNHOLD':
    case 'SHIP':
      return [];
  }
}

/** What is left of a concern after work that followed it. Undefined if the work closes it. */
const CURES: Record<ConcernKind, (concern: Concern, work: Work) => Concern | undefined> = {
  test_failure: unlessMeasured,
  outside_limits: unlessMeasured,
  calibration_failure: (concern, work) =>
    isSameSubject(concern, work) && isAfter(work, concern) ? undefined : concern,
  calibration_order: unlessDone,
  retest: unlessDone,
  fail_entry(concern, work) {
    if (concern.by_quality && !work.by_quality) return concern;
    if (!concern.redone) return unlessDone(concern, work);
    const isRework = work.test_id === undefined && work.df === undefined;
    return isRework ? undefined : withRedone(concern, { test_id: work.test_id });
  },
  return: withRedone,
  hold: (concern) => concern,
  scrap: (concern) => concern,
};

/** The device's concerns after an event. `device` is as it was before. */
export function concernsAfter(device: DeviceState, event: DeviceEvent): OpenConcerns {
  const time = timeOf(event, device);
  // Whoever imports a record only carries it over.
  const by_quality = (isQuality(event.actor) && !event.data.imported) || undefined;
  // The verifier also folds events of a later release, and says that it cannot interpret them.
  const opened = concernsIn(event, device) ?? [];

  const origin = { ...time, author: authorOf(event), by_quality };

  let open = answered(device.open, event, time);
  const work = workIn(event, opened);
  if (work) open = cured(open, Object.assign(work, time, { by_quality }));
  for (const each of opened) open = withConcern(open, { ...origin, ...each }, device);
  const removal = removalFrom(device.did, event);
  if (removal) return afterRemoval(open, removal, event, origin);
  const isInformational = event.type === 'test.recorded' && event.data.informational;
  return work && !isInformational ? withLateWork(open, { ...work, ...time }, device) : open;
}

/** An entry that is dated before a blocker which it names has a wrong date. It counts from when it was recorded. */
function timeOf(event: DeviceEvent, { open, created_at }: DeviceState): clocks.ClockedTime {
  const time = clocks.clockedTimeOf(event, created_at);
  const named = event.type === 'history.added' && event.data.answers;
  const isMisdated =
    named && open.concerns.some((each) => isAfter(each, time) && named.includes(concernId(each)));
  return isMisdated ? { timestamp: event.recorded_at, seq: event.seq } : time;
}

function afterRemoval(
  open: OpenConcerns,
  removal: RemovalFacts,
  { type, seq }: DeviceEvent,
  origin: Omit<Concern, 'kind'>,
): OpenConcerns {
  const isLatest = removal.by_default && !(open.swap && isAfter(open.swap, origin));
  return {
    ...open,
    last_removal: type === 'component.removed' ? seq : open.last_removal,
    swap: isLatest ? { ...origin, ...retestFor(removal, removal.component) } : open.swap,
  };
}

/** A pass from before a removal, which arrives after it, is among all that the assembly had passed. */
function withLateWork(open: OpenConcerns, work: Cure, device: DeviceState): OpenConcerns {
  const { test_id, df } = work;
  if (!open.swap || (test_id ?? df) === undefined || clocks.answers(work, open.swap, true)) return open;
  const due = { ...open.swap, test_id, df };
  const isKnown = (each: { id: string }): boolean => each.id === concernId(due);
  const isOpen = open.concerns.some((concern) => concernId(concern) === concernId(due));
  return isOpen || device.concessions.some(({ blockers }) => blockers.some(isKnown))
    ? open
    : withConcern(open, due, device);
}

/** The same for as long as the concern is open. */
export function concernId({ kind, test_id, df, seq }: Concern): string {
  return blockerId(kind, test_id && `t${test_id}`, df === undefined ? df : `df${df}`, seq);
}

export function isFailure({ kind }: Pick<Concern, 'kind'>): boolean {
  return kind === 'test_failure' || kind === 'calibration_failure' || kind === 'calibration_order';
}

/** Whether a run or a calibration opened it. */
export function isOfBadWork(concern: Concern): boolean {
  return isFailure(concern) || concern.kind === 'outside_limits';
}

/** The failures of one test, or of one data format, are one blocker. It has the id of the one recorded last. */
export function isSameFailure(a: Concern, b: Concern): boolean {
  return a.kind === b.kind && isSameSubject(a, b) && isOfBadWork(a);
}

/** While a test's pass falls short, its blocker also names the values that were outside the limits. */
export function standsFor(blocker: Blocker, { kind, test_id }: Concern): boolean {
  return kind === 'outside_limits' && kindOf(blocker) === 'test_outdated' && blocker.test_id === test_id;
}

/** The test that a `FAIL` entry is about if it names none: the last to fail of those that had failed by then. */
export function failingTest(
  { open, tests }: DeviceState,
  entry: clocks.ClockedTime,
  counts: (testId: number) => boolean = () => true,
): number | undefined {
  const isInForce = ({ test_id }: Concern): boolean =>
    tests.some((test) => test.test_id === test_id && test.result !== 'PASS' && counts(test.test_id));
  return open.concerns.findLast(
    (concern) =>
      concern.kind === 'test_failure' && isInForce(concern) && !clocks.isSurelyBefore(entry, concern),
  )?.test_id;
}

function authorOf({ actor, data }: DeviceEvent): string {
  return data.imported?.operator ?? actor.operator;
}

function retestFor({ notes }: { notes?: string }, relative?: string): Opened {
  return { kind: 'retest', notes: notes && shortened(notes, MOST_REPEATED_NOTES), relative };
}

function retestsIn(
  data: { retest?: number[]; recalibrate?: number[]; notes?: string },
  relative?: string,
): Opened[] {
  const [{ retest = [], recalibrate = [] }, shared] = [data, retestFor(data, relative)];
  return [
    ...retest.map((test_id) => ({ ...shared, test_id })),
    ...recalibrate.map((df) => ({ ...shared, df })),
  ];
}

/** A pass by replaced limits does not show that what failed is good. */
function validlyMeasured(pass?: {
  outdated?: true;
  measurements?: Measurement[];
}): Measurement[] | undefined {
  return pass?.outdated ? undefined : pass?.measurements;
}

/** A failure that has been answered, but for some readings. */
function openFor(concern: Concern, failed: string[]): Concern | undefined {
  return failed.length > 0 ? { ...concern, failed, retested: true } : undefined;
}

/** While a failure is the entry in force, nothing has replaced it. */
function unlessMeasured(concern: Concern, pass: Work): Concern | undefined {
  return isSameSubject(concern, pass) && isAfter(pass, concern)
    ? openFor(concern, unmeasuredIn(pass.measurements ?? [], concern.failed ?? []))
    : concern;
}

function unlessDone(concern: Concern, work: Work): Concern | undefined {
  return isSameSubject(concern, work) ? undefined : concern;
}

function withRedone(concern: Concern, { test_id, df }: Pick<Work, 'test_id' | 'df'>): Concern {
  const adding = (ids: number[], id?: number): number[] =>
    id === undefined || ids.includes(id) ? ids : [...ids, id].sort((a, b) => a - b);
  const { tests, calibrations } = concern.redone!;
  return { ...concern, redone: { tests: adding(tests, test_id), calibrations: adding(calibrations, df) } };
}

function workIn(event: DeviceEvent, opened: Opened[]): Omit<Work, keyof clocks.ClockedTime> | undefined {
  if (event.type === 'history.added') return answersEveryFailEntry(event) ? {} : undefined;
  if (opened.some(isFailure)) return undefined;
  if (event.type === 'calibration.recorded') return { df: event.data.df };
  if (event.type !== 'test.recorded') return undefined;
  const { test_id, device_type_version } = event.data;
  return { test_id, type_version: device_type_version, measurements: validlyMeasured(event.data) };
}

/** A station's rework must name what it mends. One of format 1 or 2, which has no `recalibrate`, could not. */
function answersEveryFailEntry({ data, actor }: History): boolean {
  if (data.type !== 'REWORK' || data.answers) return false;
  return !data.recalibrate || (isQuality(actor) && !data.flaws);
}

function cured(open: OpenConcerns, work: Work): OpenConcerns {
  const { measurements, ...cure } = work;
  const place = open.cures.findIndex((other) => isSameSubject(other, cure));
  const isNewest = place < 0 || isAfter(cure, open.cures[place]!);
  const cures = place < 0 ? [...open.cures, cure] : isNewest ? open.cures.with(place, cure) : open.cures;
  if (open.concerns.length === 0) return { ...open, cures };
  const concerns = open.concerns.flatMap((concern) =>
    clocks.answers(cure, concern, isNewest) ? (CURES[concern.kind](concern, work) ?? []) : concern,
  );
  return { ...open, cures, concerns };
}

/** Opens a concern. If it arrives late, the work that surely followed it counts as it would have in order. */
function withConcern(open: OpenConcerns, arrived: Concern, { tests }: DeviceState): OpenConcerns {
  let concern: Concern | undefined = arrived;
  // A calibration that kept the failed numbers is no cure.
  for (const cure of arrived.kept_by ? [] : open.cures) {
    if (clocks.isSurelyBefore(arrived, cure)) {
      const measurements = validlyMeasured(tests.find(({ seq }) => seq === cure.seq));
      concern = CURES[concern.kind](concern, { ...cure, measurements });
      if (!concern) return open;
    } else if (isSameSubject(arrived, cure) && isAfter(cure, arrived)) {
      concern = { ...concern, distrust: clocks.distrustOf(arrived, cure) };
    }
  }
  const added = concern;
  // Whatever answers the later of two failures by one clock answers both, so the list stays short.
  const earlier = open.concerns.filter(
    (other) => isSameFailure(added, other) && clocks.follows(added, other),
  );
  const failed = [...earlier, added].flatMap((each) => each.failed ?? []);
  const retested = earlier.every((each) => each.retested) ? added.retested : undefined;
  const merged = { ...added, retested, failed: failed.length > 0 ? failed : undefined };
  const concerns = [...open.concerns.filter((other) => !earlier.includes(other)), merged];
  return { ...open, concerns: merged.failed ? withStepsToldApart(concerns, merged) : concerns };
}

/** All that is open of one test shows which steps it has. */
function withStepsToldApart(concerns: Concern[], test: Subject): Concern[] {
  const known = concerns.flatMap((each) => (isSameSubject(each, test) && each.failed) || []);
  return concerns.map((each) =>
    isSameSubject(each, test) && each.failed ? { ...each, failed: toldApart(each.failed, known) } : each,
  );
}

/**
 * An answer closes what its author could see, so the order of recording decides, whatever the dates.
 * The author of an imported one saw nothing that surely came after it.
 */
function answered(open: OpenConcerns, event: DeviceEvent, time: clocks.ClockedTime): OpenConcerns {
  if (event.type === 'device.conceded')
    return { ...open, concerns: event.data.blockers.reduce(conceded, open.concerns) };
  if (event.type !== 'history.added') return open;
  const { type, answers, imported } = event.data;
  if (!answers && type !== 'UNHOLD') return open;
  const isAnswered = (concern: Concern): boolean =>
    answers
      ? answers.includes(concernId(concern))
      : BLOCKER_KINDS[concern.kind].answers.includes('UNHOLD') &&
        !(imported && clocks.isSurelyBefore(time, concern));
  return { ...open, concerns: open.concerns.filter((concern) => !isAnswered(concern)) };
}

/** A void or a corrected type may bring up a reading that the signer was not shown. That one stays open. */
function conceded(concerns: Concern[], blocker: Blocker): Concern[] {
  const named = concerns.find((concern) => concernId(concern) === blocker.id || standsFor(blocker, concern));
  return concerns.flatMap((concern) =>
    named && (concern === named || isSameFailure(concern, named))
      ? (openFor(concern, unnamedIn(blocker, concern.failed ?? [])) ?? [])
      : concern,
  );
}
