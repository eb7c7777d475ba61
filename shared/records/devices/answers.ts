// An answer names the blockers that it closes.
import * as z from 'zod';
import type { Blocker } from '../events/facts.ts';
import { line } from '../fields.ts';
import { listed } from '../names.ts';
import { BLOCKER_KINDS, kindOf, mayAnswer, type Answer } from '../readiness/blocker-kinds.ts';
import { refuseField } from '../refusal.ts';

export const Answers = z
  .array(line(500))
  .min(1)
  .max(2000)
  .meta({ description: 'The `id` of each blocker, from `/readiness`.' });

const IN_WORDS: Record<Answer, string> = {
  UNHOLD: 'an UNHOLD',
  REWORK: 'a REWORK',
  concession: 'a concession',
};

/** The blockers that `ids` name, each once. Refuses unless all of them stand, and `answer` can close them. */
export function blockersNamed(ids: string[], standing: Blocker[], answer: Answer): Blocker[] {
  const byId = new Map(standing.map((blocker) => [blocker.id, blocker]));
  const named = ids.map((id, place) => {
    const [blocker, field] = [byId.get(id), `answers[${place}]`];
    if (!blocker) {
      const others = standing.length > 0 ? `These do: ${listed([...byId.keys()])}.` : 'The device is ready.';
      throw refuseField(409, 'unknown_blocker', field, `No blocker "${id}" stands. ${others}`);
    }
    if (mayAnswer(answer, blocker)) return blocker;
    const others = BLOCKER_KINDS[kindOf(blocker)].answers.map((each) => IN_WORDS[each]);
    const cure = blocker.did
      ? `Answer the blockers of ${blocker.did} itself.`
      : 'Void it, if it was a mistake.';
    const detail = `"${id}" is not closed by ${IN_WORDS[answer]}. ${others[0] ? `It takes its own cure, or ${others.join(' or ')}.` : cure}`;
    throw refuseField(422, 'not_answerable', field, detail);
  });
  return [...new Set(named)];
}
