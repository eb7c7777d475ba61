// Recorded facts in words, so that the console and the printed record say the same.
import type { LedgerEvent } from './events/event.ts';
import type { Blocker } from './events/facts.ts';
import type { Measurement, MeasurementDefinition, Value } from './results/measurement.ts';

export const NONE = '—';

/** A recorded value, never rounded. */
export function valueText(value: unknown, unit?: string): string {
  if (value === null || value === undefined) return NONE;
  const text = typeof value === 'object' ? JSON.stringify(value) : String(value);
  return unit ? `${text} ${unit}` : text;
}

export function limitsText({ min, max, equals, unit }: Omit<MeasurementDefinition, 'name'>): string {
  if (equals !== undefined) return `= ${valueText(equals, unit)}`;
  if (min !== undefined && max !== undefined) return `${min} to ${valueText(max, unit)}`;
  if (min !== undefined) return `≥ ${valueText(min, unit)}`;
  return max === undefined ? NONE : `≤ ${valueText(max, unit)}`;
}

export function readingText({ value, unit, missing, reported }: Measurement): string {
  if (missing) return 'missing';
  if (reported?.outcome === 'SKIP' && (value ?? '') === '') return 'skipped';
  return measuredText(value, unit);
}

function measuredText(value: Value, unit?: string): string {
  if (Array.isArray(value)) return valueText(`[${value.map((each) => measuredText(each)).join(', ')}]`, unit);
  // Text such as "3.31 V" already ends in its unit.
  return valueText(value, unit && typeof value === 'string' && value.endsWith(unit) ? undefined : unit);
}

/** Why a measurement failed, where it was taken, and what the station sent if that was converted. */
export function measurementNotes({ name, reason, step, sent }: Measurement): string[] {
  return [
    reason,
    step !== name && step && `Step: ${step}.`,
    sent && `Sent as ${measuredText(sent.value, sent.unit)}.`,
  ].filter((note) => typeof note === 'string');
}

type Reservations = Pick<LedgerEvent<'test.recorded'>['data'], 'outdated' | 'flaws' | 'clock'>;

/** What a reader should know before relying on a run or a history entry. */
export function reservationsOf(
  { outdated, flaws = [], clock }: Reservations,
  timeText: (time: string) => string,
): string[] {
  const { ahead_ms, latest } = clock ?? {};
  return [
    outdated && 'Outdated: it passed other limits, and a value is outside those in force, or missing.',
    ...flaws.map(({ detail }) => `Recorded despite a flaw: ${detail}`),
    ahead_ms && `The sender's clock was ${durationText(ahead_ms)} ${ahead_ms > 0 ? 'ahead' : 'behind'}.`,
    latest && `Its time is not exact, and may be as late as ${timeText(latest)}.`,
  ].filter((note) => typeof note === 'string');
}

function durationText(ms: number): string {
  const minutes = Math.round(Math.abs(ms) / 60_000);
  if (minutes < 120) return `${minutes} minutes`;
  return minutes < 48 * 60 ? `${Math.round(minutes / 60)} hours` : `${Math.round(minutes / (24 * 60))} days`;
}

/** What a blocker's `detail` leaves out: what failed, who opened it, and their notes. */
export function blockerRemarks({
  detail,
  failed = [],
  failed_at,
  author,
  notes,
}: Omit<Blocker, 'id'>): string {
  const faults =
    failed_at?.map(({ name, step }) => (step && step !== name ? `${name} (${step})` : name)) ?? failed;
  return [
    failed.some((name) => !detail.includes(name)) && `At fault: ${faults.join(', ')}.`,
    notes ? `${author ?? 'Notes'}: “${notes}”` : author && `Recorded by ${author}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function blockerText(blocker: Omit<Blocker, 'id'>): string {
  return `${blocker.detail} ${blockerRemarks(blocker)}`.trimEnd();
}

type Consequences = Partial<LedgerEvent<'history.added'>['data'] & LedgerEvent<'component.removed'>['data']>;

/** What a history entry or a removal asks for, and what it closes. */
export function consequenceLines({
  retest,
  recalibrate,
  test_id,
  answers,
  returned,
  parent,
}: Consequences): string[] {
  // A removal is in the component's record too, and asks nothing of the component.
  const on = parent ? ` on ${parent}` : '';
  return [
    retest?.length && `Tests to pass again${on}: ${retest.join(', ')}.`,
    recalibrate?.length && `Data formats to calibrate again${on}: ${recalibrate.join(', ')}.`,
    retest?.length === 0 && recalibrate?.length === 0 && `No retest or recalibration is needed${on}.`,
    test_id && `It is about test ${test_id}.`,
    answers?.length && `It answers: ${answers.join(', ')}.`,
    returned && 'The assembly was scrapped or returned, so the component counts as returned.',
  ].filter((line) => typeof line === 'string');
}

/** What a removal further down means for an assembly. */
export function removalLines({ removal }: LedgerEvent<'component.changed'>['data']): string[] {
  return removal ? [`${removal.component} was removed from it.`, ...consequenceLines(removal)] : [];
}

/** One line for each thing that an amendment changed. */
export function amendmentLines(data: LedgerEvent<'device.amended'>['data']): string[] {
  const { device_type, sid, lot, firmware_version, reference, attributes = {}, outdated_results = [] } = data;
  const changes: [string, unknown][] = [
    ['Device type', device_type],
    ['Site id', sid],
    ['Lot', lot],
    ['Firmware', firmware_version],
    ['Reference device', reference === undefined ? undefined : reference ? 'yes' : 'no'],
    ...Object.entries(attributes).map(([name, value]): [string, unknown] => [`Attribute ${name}`, value]),
  ];
  return [
    ...changes.flatMap(([name, value]) =>
      value === undefined ? [] : `${name}: ${valueText(value ?? 'cleared')}`,
    ),
    ...outdated_results.map((seq) => `The pass in event ${seq} is outside this type's limits`),
  ];
}
