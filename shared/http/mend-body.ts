// Makes a body that its schema refuses into one that it takes, so that the news of a failure is not lost.
import type * as z from 'zod';
import type { Repair } from '../records/events/flaws.ts';
import { oneLine, shortened } from '../records/text.ts';

/** A mended member can fail another check, and a dropped one can leave its list item incomplete. */
const MOST_ROUNDS = 5;
const MOST_VALUE_TEXT = 1000;
/** Text that a record must have, and whose absence is no reason to lose it. */
const REQUIRED_TEXT: unknown[] = ['name', 'notes'];

type Path = PropertyKey[];
type Holder = Record<PropertyKey, unknown>;

/** Undefined if what is wrong is essential, such as the test's id, or is a list past its limit. It changes `sent`. */
export function mendBody(schema: z.ZodType, sent: unknown): { body: unknown; repairs: Repair[] } | undefined {
  const repairs: Repair[] = [];
  for (let round = 0; round < MOST_ROUNDS; round += 1) {
    const { data, error } = schema.safeParse(sent);
    if (!error) return { body: data, repairs };
    const faults = error.issues.flatMap((issue) => faultsIn(issue, []));
    const mended = new Set<string>();
    const lists: Path[] = [];
    for (const { issue, path } of faults) {
      if (path.length === 0 || (issue.code === 'too_big' && issue.origin === 'array')) return undefined;
      const place = JSON.stringify(path);
      if (mended.has(place)) continue;
      mended.add(place);
      const value = valueAt(sent, path);
      repairs.push({ path, sent: value, isUnknown: issue.code === 'unrecognized_keys' });
      const replacement = replacementFor(value, issue, path);
      // What is required and absent cannot be dropped, so the object that lacks it goes.
      const target = replacement === undefined && value === undefined ? path.slice(0, -1) : path;
      if (target.length === 0) return undefined;
      const holder = valueAt(sent, target.slice(0, -1)) as Holder | undefined;
      if (replacement === undefined) delete holder?.[target.at(-1)!];
      else if (holder) holder[target.at(-1)!] = replacement;
      if (Array.isArray(holder)) lists.push(target.slice(0, -1));
    }
    // Only now, for the issues name items by their places. The deepest first, for the same reason.
    for (const path of lists.sort((a, b) => b.length - a.length)) closeGaps(valueAt(sent, path));
  }
  return undefined;
}

/** Each issue at the smallest member that it can be laid to, so that one bad item does not cost its list. */
function faultsIn(issue: z.core.$ZodIssue, above: Path): { issue: z.core.$ZodIssue; path: Path }[] {
  const path = [...above, ...issue.path];
  if (issue.code === 'unrecognized_keys') return issue.keys.map((name) => ({ issue, path: [...path, name] }));
  const branches = issue.code === 'invalid_union' && path.at(-1) !== 'value' ? issue.errors : [];
  const inner = branches.find((issues) => issues.every((each) => each.path.length > 0));
  return inner?.flatMap((each) => faultsIn(each, path)) ?? [{ issue, path }];
}

function valueAt(root: unknown, path: Path): unknown {
  return path.reduce((holder, step) => (holder as Holder | null | undefined)?.[step], root);
}

function closeGaps(list: unknown): void {
  if (Array.isArray(list)) list.splice(0, list.length, ...list.filter(() => true));
}

/** Undefined drops the member. */
function replacementFor(value: unknown, issue: z.core.$ZodIssue, path: Path): unknown {
  if (issue.code === 'unrecognized_keys') return undefined;
  if (typeof value === 'string') {
    if (issue.code === 'too_big') return shortened(value.trim(), Number(issue.maximum));
    if (issue.code === 'invalid_type' && issue.expected === 'number' && /^(\d+|0x[\da-f]+)$/i.test(value))
      return Number(value);
    const line = oneLine(value, Infinity);
    if (line && line !== value) return line;
  }
  if (issue.code === 'invalid_type' && issue.expected === 'string' && typeof value === 'number')
    return String(value);
  if (issue.code === 'invalid_type' && issue.expected === 'array' && value instanceof Object) return [value];
  const member = path.at(-1);
  if (member === 'value') return shortened(JSON.stringify(value), MOST_VALUE_TEXT);
  if (typeof value === 'object' && value !== null && member === 'notes') return JSON.stringify(value);
  return REQUIRED_TEXT.includes(member) && value !== null ? `(no ${String(member)})` : undefined;
}
