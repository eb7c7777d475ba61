// Each type of event, in words.
import type { ComponentChildren, JSX } from 'preact';
import type { Calibrated } from '../../../../shared/records/calibration/terms.ts';
import { missingNumbersText } from '../../../../shared/records/calibration/wording.ts';
import type { Approval, Concession } from '../../../../shared/records/devices/device.ts';
import type { DeviceEvent, LedgerEvent } from '../../../../shared/records/events/event.ts';
import {
  amendmentLines,
  blockerText,
  consequenceLines,
  removalLines,
  limitsText,
  readingText,
  valueText,
} from '../../../../shared/records/wording.ts';
import { count } from '../../format.ts';
import { Badge, Verdict, type Tone } from '../../parts/status.tsx';
import { DeviceLink } from '../../parts/values.tsx';
import { Remarks, Reservations } from './work.tsx';

export type HistoryType = LedgerEvent<'history.added'>['data']['type'];

/** `caution` is shown to someone who is about to record one. */
export const HISTORY_WORDING: Record<HistoryType, { label: string; tone?: Tone; caution?: string }> = {
  NOTE: { label: 'Note' },
  INFO: { label: 'Information' },
  FAIL: {
    label: 'Failure noted',
    tone: 'warn',
    caution: 'What quality notes here, only quality can answer.',
  },
  REWORK: { label: 'Reworked', tone: 'warn' },
  HOLD: { label: 'Put on hold', tone: 'warn' },
  UNHOLD: { label: 'Cleared by UNHOLD' },
  SCRAP: {
    label: 'Scrapped',
    tone: 'warn',
    caution: 'A scrapped device is never ready, unless quality voids the entry.',
  },
  SHIP: { label: 'Shipped' },
  RETURN: { label: 'Returned', tone: 'warn' },
};
const FAILURES_NAMED = 5;

interface Story {
  title: ComponentChildren;
  body?: ComponentChildren;
  tone?: Tone;
}

export function ConcessionTerms({ reason, blockers }: Pick<Concession, 'reason' | 'blockers'>): JSX.Element {
  return (
    <>
      <p class="prose">{reason}</p>
      {blockers.map((blocker) => (
        <p class="prose">
          <strong>Covers:</strong> {blockerText(blocker)}
        </p>
      ))}
    </>
  );
}

function numbersText(calibration: Calibrated): string {
  const { values, coefficient, offset, unit } = calibration;
  return (
    missingNumbersText(calibration) ??
    (values
      ? `A set of ${count(Object.keys(values).length, 'term')}`
      : `Coefficient ${coefficient}, offset ${valueText(offset, unit)}`)
  );
}

const paragraphs = (lines: string[]): JSX.Element[] => lines.map((line) => <p>{line}</p>);

/** `approval` is the device's latest, the only one that can be valid. */
export function storyOf({ type, data, seq }: DeviceEvent, approval?: Approval | null): Story {
  switch (type) {
    case 'device.created':
      return { title: `Created as ${data.device_type}` };
    case 'device.amended':
      return {
        title: data.device_type_version ? `Type corrected to ${data.device_type}` : 'Amended',
        tone: data.device_type_version ? 'warn' : undefined,
        body: <p class="prose">{[data.reason, ...amendmentLines(data)].join('\n')}</p>,
      };
    case 'test.recorded': {
      const failures = data.measurements.filter(({ result }) => result === 'FAIL');
      return {
        title: (
          <>
            {data.name} <Verdict result={data.result} />
          </>
        ),
        tone: data.result !== 'PASS' ? 'bad' : data.outdated ? 'warn' : 'good',
        body: (
          <>
            {failures.slice(0, FAILURES_NAMED).map((failure) => (
              <p>
                {failure.name}: {failure.reason ?? `${readingText(failure)} (limits ${limitsText(failure)})`}
              </p>
            ))}
            {failures.length > FAILURES_NAMED && <p>and {failures.length - FAILURES_NAMED} more</p>}
            <Reservations {...data} />
            <Remarks {...data} />
          </>
        ),
      };
    }
    case 'calibration.recorded':
      return {
        title: `${data.result === 'FAIL' ? 'Failed to calibrate' : 'Calibrated'} ${data.quantity}`,
        tone: data.result === 'FAIL' ? 'bad' : undefined,
        body: (
          <>
            <p>{numbersText(data)}</p>
            {data.points?.some(({ found_ok }) => found_ok === false) && <p>It was found out of tolerance.</p>}
            {paragraphs(data.failures?.slice(0, FAILURES_NAMED) ?? [])}
            <Reservations {...data} />
            <Remarks {...data} />
          </>
        ),
      };
    case 'history.added':
      return {
        title: HISTORY_WORDING[data.type].label,
        tone: data.blockers?.length ? 'warn' : HISTORY_WORDING[data.type].tone,
        body: (
          <>
            <p class="prose">{data.notes}</p>
            <Reservations {...data} />
            {paragraphs(consequenceLines(data))}
            {data.blockers?.map((blocker) => (
              <p>
                <strong>Shipped although:</strong> {blockerText(blocker)}
              </p>
            ))}
          </>
        ),
      };
    case 'entry.voided':
      return { title: `Voided #${data.seq}`, tone: 'warn', body: <p class="prose">{data.reason}</p> };
    case 'device.approved': {
      const isValid = approval?.seq === seq && approval.status === 'valid';
      return {
        title: (
          <>
            Approved by {data.signer} {!isValid && <Badge tone="warn">Superseded</Badge>}
          </>
        ),
        tone: isValid ? 'good' : undefined,
        body: <p class="prose">{data.meaning}</p>,
      };
    }
    case 'device.conceded':
      return {
        title: `Concession ${data.reference} signed by ${data.signer}`,
        tone: 'warn',
        body: <ConcessionTerms {...data} />,
      };
    case 'component.changed':
      return {
        title: (
          <>
            Component <DeviceLink did={data.component} /> changed
          </>
        ),
        body: (
          <>
            <p>Up to its event #{data.head.seq}. No earlier approval covers this work.</p>
            {paragraphs(removalLines(data))}
          </>
        ),
      };
    case 'component.installed':
    case 'component.removed': {
      const verb = type === 'component.installed' ? 'installed in' : 'removed from';
      return {
        title: (
          <>
            <DeviceLink did={data.component} /> {verb} <DeviceLink did={data.parent} />
          </>
        ),
        body: (
          <>
            {data.notes && <p class="prose">{data.notes}</p>}
            {type === 'component.removed' && <Reservations {...data} />}
            {paragraphs(consequenceLines(data))}
          </>
        ),
      };
    }
  }
}
