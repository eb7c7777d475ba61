import { sha256Hex } from '../../ledger/hash.ts';
import { TestSubmission } from '../../records/devices/submissions.ts';
import type { Attachment } from '../../records/events/facts.ts';
import { foldCase } from '../../records/names.ts';
import { quote, unreadable } from '../problems.ts';
import type { Reading, Run, RunAttachment } from '../run.ts';
import { columnsOption, question } from '../table/question.ts';
import { oneLine, shortened } from '../../records/text.ts';
import { definedAs, toAttempts } from './measurements.ts';

export interface Destination {
  test_id: number;
  /** The folded names of the measurements that the test defines. */
  defined: ReadonlySet<string>;
  /** The imported file itself. */
  original: Attachment;
}

/** A run as the body of `POST /device/{did}/test`, checked by the same schema, and with the file's word on retries and failed steps. */
export function toSubmission(run: Run, { test_id, defined, original }: Destination): TestSubmission {
  const isDefined = (reading: Reading): boolean => defined.has(foldCase(definedAs(reading, defined).name));
  const doubtful = run.readings.find((reading) => reading.mayBeOutcome && !isDefined(reading));
  if (doubtful && !run.outcome) {
    const heading = doubtful.heading ?? doubtful.name;
    throw question(
      `${quote(heading)} is false, and the table has no outcome. If it is the outcome, give ${columnsOption({ result: heading })}; if not, list it under "measurements".`,
      { columns: { result: heading } },
    );
  }
  const attempts = toAttempts([...run.readings, ...(run.spares?.filter(isDefined) ?? [])], defined);
  const { data, error } = TestSubmission.safeParse({
    test_id,
    result: run.outcome,
    measurements: attempts.map(({ name, value, unit, step, reported }) => ({
      name,
      value,
      unit,
      step,
      reported,
    })),
    equipment: run.equipment.map((id) => oneLine(id, 200)).filter(Boolean),
    notes: run.notes && shortened(run.notes, 10_000),
    attachments: [original, ...run.attachments.map(describeAttachment)],
  });
  if (!error) {
    const measurements = data.measurements?.map((each, place) => Object.assign(attempts[place]!, each));
    return { ...data, measurements };
  }
  const [issue] = error.issues;
  throw unreadable(
    `${quote(issue?.path.join('.') ?? '')} cannot be recorded (${issue?.message}). Correct it.`,
  );
}

export function describeAttachment(attachment: RunAttachment): Attachment {
  const name = oneLine(attachment.name, 500) || 'Unnamed attachment';
  const media_type = oneLine(attachment.mediaType ?? '', 200) || undefined;
  if ('bytes' in attachment) {
    return { name, media_type, sha256: sha256Hex(attachment.bytes), size: attachment.bytes.length };
  }
  const { sha256, size, stored } = attachment;
  return { name, media_type, sha256: sha256.toLowerCase(), size, stored };
}
