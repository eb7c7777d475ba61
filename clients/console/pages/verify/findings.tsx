import type { JSX } from 'preact';
import type { Report } from '../../../../shared/evidence/report.ts';
import type { Scope } from '../../../../shared/evidence/scope.ts';
import { Card, Facts } from '../../parts/page.tsx';
import { Icon } from '../../parts/status.tsx';
import { Table, type Column } from '../../parts/table.tsx';

export function ScopeCards({ scope, subject }: { scope: Scope; subject: string }): JSX.Element {
  const lists = { [`${subject} proves`]: scope.proves, 'It does not prove': scope.doesNotProve };
  return (
    <>
      {Object.entries(lists).map(([title, lines]) => (
        <Card title={title}>
          <ul>
            {lines.map((line) => (
              <li>{line}</li>
            ))}
          </ul>
        </Card>
      ))}
    </>
  );
}

function columnsOf(heading: string[]): Column<Report['tables'][number]['rows'][number]>[] {
  return heading.map((name, place) => [
    name[0]!.toUpperCase() + name.slice(1),
    (row) => row[place],
    /^(value|reason|covers)/.test(name) ? 'wrap' : undefined,
  ]);
}

export function Findings({ report }: { report: Report }): JSX.Element {
  const { warnings, headline, facts, tables } = report;
  return (
    <>
      <div role="status">
        {warnings.map((warning) => (
          <p class="notice bad">
            <Icon tone="warn" /> <strong>{warning}</strong>
          </p>
        ))}
        {/* Green would read as a good device. */}
        <p class={`notice ${warnings.length > 0 ? 'plain' : 'good'}`}>
          <Icon tone="good" /> <strong>{headline}</strong>
        </p>
      </div>
      <Card title="What the evidence says" note="Times are in UTC.">
        <Facts of={facts} />
      </Card>
      {tables.map(({ title, heading, rows }) => (
        <Card title={title}>
          <Table label={title} rows={rows} columns={columnsOf(heading)} empty="" />
        </Card>
      ))}
      <ScopeCards scope={report} subject="This" />
    </>
  );
}
