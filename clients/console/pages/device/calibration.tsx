// One calibration in full: its terms, its points and its conditions.
import type { JSX } from 'preact';
import type { KeptNumber, Point, TermValue } from '../../../../shared/records/calibration/stored.ts';
import { isLimited } from '../../../../shared/records/calibration/terms.ts';
import { conditionLines, termsOf } from '../../../../shared/records/calibration/wording.ts';
import type { LedgerEvent } from '../../../../shared/records/events/event.ts';
import { limitsText } from '../../format.ts';
import { Badge } from '../../parts/status.tsx';
import { Table, type Column } from '../../parts/table.tsx';

type Facts = LedgerEvent<'calibration.recorded'>['data'];

/** Whether it holds more than a row of a table shows. */
export function hasDetail({ terms, points, conditions, equation }: Facts): boolean {
  return Boolean(terms ?? points ?? conditions ?? equation);
}

export function Calibration({ facts, name }: { facts: Facts; name: string }): JSX.Element {
  const { equation, points, conditions } = facts;
  const terms = termsOf(facts);
  const columns: Column<(typeof terms)[number]>[] = [
    ['Term', (term) => term.name],
    ['Value', ({ value }) => <Value value={value} />, 'number'],
    ['Unit', ({ unit }) => unit],
    ['Limits', (term) => (isLimited(term) ? limitsText({ ...term, unit: undefined }) : undefined)],
  ];
  return (
    <div class="calibration">
      {equation && <p class="prose equation">{equation}</p>}
      {facts.terms && terms.length > 0 && (
        <Table label={`Terms of ${name}`} rows={terms} columns={columns} empty="" />
      )}
      {points && <Points points={points} name={name} />}
      {conditions && <p class="prose muted">Conditions: {conditionLines(conditions).join('; ')}</p>}
    </div>
  );
}

function Value({ value }: { value: TermValue }): JSX.Element {
  if (!Array.isArray(value)) return <span class="reading">{value}</span>;
  const isMatrix = Array.isArray(value[0]);
  const columns = isMatrix ? (value[0] as KeptNumber[]).length : 1;
  return (
    <div class="matrix" style={{ gridTemplateColumns: `repeat(${columns}, auto)` }}>
      {value.flat().map((number) => (
        <span>{number}</span>
      ))}
    </div>
  );
}

function Reading({ value, isWithin }: { value: KeptNumber | null; isWithin?: boolean }): JSX.Element {
  return (
    <>
      {isWithin === false && <Badge tone="bad">Outside</Badge>} {value ?? <span class="muted">not read</span>}
    </>
  );
}

function Points({ points, name }: { points: Point[]; name: string }): JSX.Element {
  const within = (size?: KeptNumber): string | undefined => (size === undefined ? undefined : `± ${size}`);
  return (
    <Table
      label={`Points of ${name}`}
      rows={points}
      empty=""
      columns={[
        ['Reference', ({ reference }) => reference, 'number'],
        ['As found', ({ as_found, found_ok }) => <Reading value={as_found} isWithin={found_ok} />, 'number'],
        ['As left', ({ as_left, left_ok }) => <Reading value={as_left} isWithin={left_ok} />, 'number'],
        ['Tolerance', ({ tolerance }) => within(tolerance), 'number'],
        ['Uncertainty', ({ uncertainty }) => within(uncertainty), 'number'],
      ]}
    />
  );
}
