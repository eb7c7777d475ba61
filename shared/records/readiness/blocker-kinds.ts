// Every kind of blocker, and the named answers that close it. A blocker's id begins with its kind.
import type { Blocker } from '../events/facts.ts';
import type { ConcernKind } from './concern.ts';

/** What the catalogue asks for and the device lacks. No event opens one, and doing the work ends it. */
export type ShortfallKind =
  | 'test_missing'
  | 'test_outdated'
  | 'calibration_missing'
  | 'calibration_terms'
  | 'calibration_limits'
  | 'calibration_expired'
  | 'component_missing'
  | 'component_not_ready';

export type BlockerKind = ConcernKind | ShortfallKind;
export type Answer = 'UNHOLD' | 'REWORK' | 'concession';

/** Blockers are listed by `rank`. */
export const BLOCKER_KINDS: Record<BlockerKind, { rank: number; answers: Answer[] }> = {
  test_missing: { rank: 0, answers: ['concession'] },
  test_failure: { rank: 0, answers: ['concession'] },
  test_outdated: { rank: 0, answers: ['concession'] },
  outside_limits: { rank: 0, answers: ['concession'] },
  retest: { rank: 1, answers: ['concession'] },
  calibration_missing: { rank: 2, answers: ['concession'] },
  calibration_terms: { rank: 2, answers: ['concession'] },
  calibration_failure: { rank: 3, answers: ['concession'] },
  calibration_order: { rank: 3, answers: ['concession'] },
  calibration_limits: { rank: 3, answers: ['concession'] },
  calibration_expired: { rank: 3, answers: ['concession'] },
  fail_entry: { rank: 4, answers: ['UNHOLD', 'REWORK', 'concession'] },
  return: { rank: 5, answers: ['UNHOLD', 'concession'] },
  hold: { rank: 6, answers: ['UNHOLD'] },
  scrap: { rank: 7, answers: [] },
  component_missing: { rank: 8, answers: ['concession'] },
  component_not_ready: { rank: 9, answers: [] },
};

export function blockerId(kind: BlockerKind, ...parts: (string | number | undefined)[]): string {
  return [kind, ...parts.filter((part) => part !== undefined)].join(':');
}

export function kindOf({ id }: Pick<Blocker, 'id'>): BlockerKind {
  return id.split(':', 1)[0] as BlockerKind;
}

export function mayAnswer(answer: Answer, blocker: Pick<Blocker, 'id'>): boolean {
  return BLOCKER_KINDS[kindOf(blocker)].answers.includes(answer);
}
