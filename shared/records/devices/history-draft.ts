// What a history entry becomes, once it is checked against the device and the catalogue.
import { isQuality } from '../events/actor.ts';
import type { Draft } from '../events/event.ts';
import type { Blocker, HistoryType } from '../events/facts.ts';
import { noteOrRefuse } from '../events/flaws.ts';
import type { Stamp } from '../events/stamp.ts';
import { concernId, failingTest } from '../readiness/concerns.ts';
import { counts } from '../readiness/requirements.ts';
import { Refusal, refuseField } from '../refusal.ts';
import { clockedTimeOf, type ClockedTime } from '../time/clocks.ts';
import { blockersNamed } from './answers.ts';
import type { DeviceState } from './device.ts';
import { dueAfterRework, dueAgainOf, presentRules } from './due-again.ts';
import type { HistorySubmission } from './submissions.ts';
import type { WriteContext } from './write-context.ts';

export const STOPS_A_DEVICE: Record<HistoryType, boolean> = {
  INFO: false,
  NOTE: false,
  FAIL: true,
  REWORK: true,
  HOLD: true,
  UNHOLD: false,
  SCRAP: true,
  SHIP: false,
  RETURN: true,
};

type Context = WriteContext & Pick<Stamp, 'actor'>;
type Facts = Draft<'history.added'>['data'];

/** The time of a write that is about to be the device's next event. */
export function timeOfWrite(
  device: DeviceState,
  { actor, now, occurred_at = now, ...data }: Context,
): ClockedTime {
  return clockedTimeOf(
    { actor, occurred_at, recorded_at: now, seq: device.head.seq + 1, data },
    device.created_at,
  );
}

/** `blockers` are those that stand, for an entry with `answers`, and those that stood, for a `SHIP`. */
export function historyAdded(
  device: DeviceState,
  context: Context,
  body: HistorySubmission,
  blockers: Blocker[] = [],
): Draft<'history.added'> {
  const { type, notes } = body;
  const flaws = [...(context.flaws ?? [])];
  const facts = factsOfType(device, context, body, blockers, flaws);
  return {
    type: 'history.added',
    data: { type, notes, ...facts, clock: context.clock, flaws: noteOrRefuse(flaws, STOPS_A_DEVICE[type]) },
  };
}

function factsOfType(
  device: DeviceState,
  context: Context,
  body: HistorySubmission,
  blockers: Blocker[],
  flaws: Refusal[],
): Partial<Facts> {
  const { catalog } = context;
  switch (body.type) {
    case 'SHIP':
      return { blockers };
    case 'UNHOLD':
      return {
        answers: body.answers
          ? blockersNamed(body.answers, blockers, 'UNHOLD').map(({ id }) => id)
          : undefined,
      };
    case 'FAIL': {
      const { test_id } = body;
      if (test_id && catalog.test.has(test_id)) return { test_id };
      if (test_id) flaws.push(refuseField(422, 'unknown_test', 'test_id', `There is no test ${test_id}.`));
      const isCounted = (id: number): boolean => counts(id, presentRules(device, catalog));
      return { test_id: failingTest(device, timeOfWrite(device, context), isCounted) ?? null };
    }
    case 'REWORK':
      return {
        ...dueAgainOf(body, catalog, flaws, () =>
          dueAfterRework(device, timeOfWrite(device, context), catalog),
        ),
        answers: body.answers?.filter((id) => mayMend(id, device, context, blockers, flaws)),
      };
    case 'INFO':
    case 'NOTE':
    case 'HOLD':
    case 'SCRAP':
    case 'RETURN':
      return {};
  }
}

/** A rework is recorded even if it names what it cannot close. That is then a flaw, and stays open. */
function mayMend(
  id: string,
  device: DeviceState,
  { actor }: Context,
  blockers: Blocker[],
  flaws: Refusal[],
): boolean {
  try {
    blockersNamed([id], blockers, 'REWORK');
    if (isQuality(actor) || !device.open.concerns.find((each) => concernId(each) === id)!.by_quality)
      return true;
    throw refuseField(403, 'forbidden', 'answers', `Quality raised "${id}", and only quality can answer it.`);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    flaws.push(error);
    return false;
  }
}
