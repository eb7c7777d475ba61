// Refusing the news of a failure would leave a bad device ready, so it is recorded with its flaws.
import { Refusal } from '../refusal.ts';
import type { Flaw } from './facts.ts';

const MOST_NOTED = 20;
const FAILING_WORD = /^\s*(fail(ed|ure)?|false|ng|nok|error|abort(ed)?|timeout)\s*$/i;

/** A member of a body that was replaced or dropped, and what it held. */
export interface Repair {
  path: PropertyKey[];
  sent: unknown;
  /** No such member is known, so it may be another one, misspelt. */
  isUnknown: boolean;
}

/** The refusal that a body would have got, had it not been mended. */
export class MendedBody extends Refusal {
  constructor(
    { status, code, message, extras }: Refusal,
    readonly repairs: Repair[],
  ) {
    super(status, code, message, extras);
  }
}

export function repairsIn(flaws: readonly Refusal[] = []): Repair[] {
  return flaws.flatMap((flaw) => (flaw instanceof MendedBody ? flaw.repairs : []));
}

/** Whether a member that had to be dropped said that the work failed, as `"result": "FAILED"` and `"passed": false` do. */
export function reportsFailure(repairs: Repair[]): boolean {
  return repairs.some(
    ({ path, sent }) =>
      /^(result|outcome|status|verdict|pass(ed)?|ok|success)$/i.test(String(path.at(-1))) &&
      (sent === false || (typeof sent === 'string' && FAILING_WORD.test(sent))),
  );
}

/** What a failure's event notes of its request's flaws. Anything else is refused for the first of them. */
export function noteOrRefuse(flaws: readonly Refusal[], isFailure: boolean): Flaw[] | undefined {
  if (!flaws[0]) return undefined;
  if (!isFailure) throw flaws[0];
  return flaws.slice(0, MOST_NOTED).map(({ code, message }) => ({ code, detail: message }));
}
