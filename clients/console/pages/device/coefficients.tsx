import type { JSX } from 'preact';
import type { CoefficientPeriod } from '../../../../shared/records/calibration/periods.ts';
import { missingNumbersText } from '../../../../shared/records/calibration/wording.ts';
import { actorText, valueText } from '../../format.ts';
import { Card } from '../../parts/page.tsx';
import { Empty } from '../../parts/states.tsx';
import { Badge } from '../../parts/status.tsx';
import { Table, type Column } from '../../parts/table.tsx';
import { Time } from '../../parts/values.tsx';
import { dayOf } from '../../time.ts';
import { Calibration, hasDetail } from './calibration.tsx';
import { Steps } from './coefficient-steps.tsx';
import { Certificate } from './downloads.tsx';
import type { DeviceRecord } from './record.ts';
import { Equipment } from './work.tsx';

type Props = DeviceRecord & { day?: string };

const FAULTS: Record<string, string> = {
  calibration_failed: 'Outside limits',
  calibration_expired: 'Expired',
  calibration_missing: 'Lacks a term',
  retest_required: 'Due again',
  failure_unresolved: 'In doubt',
};

export function Coefficients(record: Props): JSX.Element {
  const { coefficients } = record.device;
  return (
    <Card title="Coefficients" note="Each with the time from which it applied">
      {coefficients.length === 0 && <Empty>No calibration has been recorded.</Empty>}
      {coefficients.map(({ df, quantity, seq }) => (
        <article class="entry" key={df}>
          <div class="entry-head">
            <h3>{quantity}</h3>
            <span class="muted">data format {df}</span>
          </div>
          <Periods record={record} df={df} quantity={quantity} inForce={seq} />
        </article>
      ))}
    </Card>
  );
}

function Periods(props: { record: Props; df: number; quantity: string; inForce: number }): JSX.Element {
  const { record, df, quantity, inForce } = props;
  // An expiry follows the rules of the day that is shown.
  const own = record.periods
    .filter((period) => period.df === df)
    .map((period) => record.applied?.find(({ seq }) => seq === period.seq) ?? period);
  const plain = own.filter(({ coefficient, offset }) => (coefficient ?? offset) !== undefined);
  const charted = own.filter(({ coefficient }) => coefficient !== undefined);
  const columns: (Column<CoefficientPeriod> | false)[] = [
    [
      'Status',
      (period) => <Status period={period} record={record} isInForce={period.seq === inForce} />,
      'wrap',
    ],
    plain.length > 0 && [
      'Coefficient',
      ({ coefficient }) => <span class="reading">{valueText(coefficient)}</span>,
      'number',
    ],
    plain.length > 0 && ['Offset', ({ offset, unit }) => valueText(offset, unit), 'number'],
    ['From', ({ valid_from }) => <Time at={valid_from} />],
    own.some(({ expires_at }) => expires_at) && [
      'Valid until',
      ({ expires_at }) => expires_at && dayOf(expires_at),
    ],
    [
      'By',
      (period) => (
        <span class="meta">
          <span>{actorText(period.actor)}</span>
          <Equipment {...period} />
        </span>
      ),
    ],
    ['PDF', (period) => <Certificate did={record.device.did} period={period} />],
  ];
  return (
    <>
      <Table
        label={`Coefficients of ${quantity}`}
        rows={own.toReversed()}
        empty="None."
        note={noteOn}
        columns={columns.filter((column) => column !== false)}
      />
      {own
        .filter(hasDetail)
        .toReversed()
        .map((period) => (
          <details key={period.seq} open={period.seq === inForce}>
            <summary>
              The calibration of <Time at={period.valid_from} />
            </summary>
            <Calibration facts={period} name={`${quantity} in event ${period.seq}`} />
          </details>
        ))}
      {charted.length > 1 && <Steps periods={charted} quantity={quantity} />}
    </>
  );
}

function noteOn(period: CoefficientPeriod): string {
  const { failures = [], suspect_by, doubt } = period;
  const finding = `The next calibration, event ${suspect_by}, found the device out of tolerance. Readings of this period may be wrong.`;
  return [...failures, missingNumbersText(period), doubt?.detail, suspect_by && finding]
    .filter(Boolean)
    .join(' ');
}

function Status(props: { period: CoefficientPeriod; record: Props; isInForce: boolean }): JSX.Element {
  const { period, record, isInForce } = props;
  const { blockers, concessions } = record.readiness;
  // A concession lets the device ship, and does not make the calibration good.
  const conceded = concessions
    .flatMap((each) => each.blockers)
    .filter(({ seq }) => seq && [period.seq, period.doubt?.seq].includes(seq));
  const standing = isInForce ? blockers.filter(({ df }) => df === period.df) : [];
  const faults = [
    ...new Set([
      ...(period.result === 'FAIL'
        ? ['Failed']
        : [...standing, ...conceded].flatMap(({ code }) => FAULTS[code] ?? [])),
      ...(period.doubt ? ['In doubt'] : []),
      ...(period.suspect_by ? ['Suspect'] : []),
    ]),
  ];
  return (
    <>
      {isInForce ? (
        <Badge tone={faults.length > 0 ? 'plain' : 'good'}>{record.day ? 'In force then' : 'In force'}</Badge>
      ) : record.applied?.some(({ seq }) => seq === period.seq) ? (
        <Badge tone="warn">Earlier that day</Badge>
      ) : (
        <Badge tone="plain">Replaced</Badge>
      )}
      {faults.map((fault) => (
        <Badge tone="bad">{fault}</Badge>
      ))}
      {conceded.length > 0 && <Badge tone="warn">Concession</Badge>}
    </>
  );
}
