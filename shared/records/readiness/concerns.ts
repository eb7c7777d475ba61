// What stands against a device until something answers it: a failure, a rework or a return.
import * as z from 'zod';
import type { LedgerEvent } from '../events/event.ts';
import { Ordinal } from '../fields.ts';
import * as clocks from '../time/clocks.ts';
import { ClockedTime, UncertainFailure } from '../time/clocks.ts';
import { isAfter } from '../time/order.ts';

const Concern = UncertainFailure.extend({
  /** A `FAIL` with no test is a history entry's. */
  kind: z.enum(['FAIL', 'REWORK', 'RETURN']),
  /** The test whose pass answers it. Without one, any pass answers a `FAIL`. */
  test_id: Ordinal.optional(),
  /** Of a `RETURN`: the tests that have passed since. Which of them are required is the catalogue's to say. */
  passed: z.array(Ordinal).optional(),
});
type Concern = z.infer<typeof Concern>;

/** The open concerns, and what a concern that arrives late must be compared with. */
export const OpenConcerns = z.strictObject({
  concerns: z.array(Concern),
  /** Each test's last pass, and the version of the device's type whose limits it is known to keep. */
  passes: z.array(ClockedTime.extend({ test_id: Ordinal, type_version: Ordinal })),
  last_rework: ClockedTime.optional(),
});
export type OpenConcerns = z.infer<typeof OpenConcerns>;

export const NOTHING_OPEN: OpenConcerns = { concerns: [], passes: [] };

export function afterRun(
  open: OpenConcerns,
  event: LedgerEvent<'test.recorded'>,
  createdAt: string,
): OpenConcerns {
  const { test_id, result, device_type_version } = event.data;
  const run = clocks.clockedTimeOf(event, createdAt);
  if (result !== 'PASS') return raise(open, { ...run, kind: 'FAIL', test_id });

  const place = open.passes.findIndex((pass) => pass.test_id === test_id);
  const isNewest = place < 0 || isAfter(run, open.passes[place]!);
  const pass = { ...run, test_id, type_version: device_type_version };
  const passes = place < 0 ? [...open.passes, pass] : isNewest ? open.passes.with(place, pass) : open.passes;
  const concerns = open.concerns.flatMap((concern) => {
    const isAnswered = (concern.test_id ?? test_id) === test_id && clocks.answers(run, concern, isNewest);
    if (!isAnswered || concern.passed?.includes(test_id)) return [concern];
    return concern.passed ? [{ ...concern, passed: [...concern.passed, test_id] }] : [];
  });
  return { ...open, passes, concerns };
}

export function afterHistory(
  open: OpenConcerns,
  event: LedgerEvent<'history.added'>,
  createdAt: string,
): OpenConcerns {
  const entry = clocks.clockedTimeOf(event, createdAt);
  switch (event.data.type) {
    case 'FAIL':
      return raise(open, { ...entry, kind: 'FAIL' });
    case 'RETURN': {
      const since = open.passes.filter((pass) => clocks.isSurelyBefore(entry, pass));
      return keep(open, { ...entry, kind: 'RETURN', passed: since.map(({ test_id }) => test_id) });
    }
    case 'REWORK':
      return (event.data.retest ?? []).reduce(
        (matters, test_id) => raise(matters, { ...entry, kind: 'REWORK', test_id }),
        reworked(open, entry),
      );
    case 'UNHOLD':
      // Quality's word answers the history that was recorded before it, and no test.
      return { ...open, concerns: open.concerns.filter(({ test_id }) => test_id !== undefined) };
    default:
      return open;
  }
}

function reworked(open: OpenConcerns, rework: ClockedTime): OpenConcerns {
  const isNewest = !open.last_rework || isAfter(rework, open.last_rework);
  const concerns = open.concerns.filter(
    (concern) => !(concern.kind === 'FAIL' && !concern.test_id && clocks.answers(rework, concern, isNewest)),
  );
  return { ...open, concerns, last_rework: isNewest ? rework : open.last_rework };
}

/** Opens a concern, unless it came late and what would answer it surely followed. */
function raise(open: OpenConcerns, concern: Concern): OpenConcerns {
  const answers: ClockedTime[] = concern.test_id
    ? open.passes.filter(({ test_id }) => test_id === concern.test_id)
    : [...open.passes, ...(open.last_rework ? [open.last_rework] : [])];
  const standing = clocks.unanswered(concern, answers);
  return standing ? keep(open, standing) : open;
}

function keep(open: OpenConcerns, concern: Concern): OpenConcerns {
  const isLike = (a: Concern, b: Concern): boolean => a.kind === b.kind && a.test_id === b.test_id;
  return { ...open, concerns: clocks.fewestWith(open.concerns, concern, isLike) };
}
