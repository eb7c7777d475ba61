import type { JSX } from 'preact';
import type { Device } from '../../../../shared/records/devices/device.ts';
import type { Component } from '../../../../shared/records/devices/component.ts';
import { blockerText } from '../../../../shared/records/wording.ts';
import { get } from '../../api.ts';
import { Card } from '../../parts/page.tsx';
import { Loaded } from '../../parts/states.tsx';
import { ReadyBadge } from '../../parts/status.tsx';
import { Table, type Column } from '../../parts/table.tsx';
import { Time } from '../../parts/values.tsx';
import { href, pathOf, type Query } from '../../route.ts';
import { useLoad } from '../../use-load.ts';

function noteOn({ blockers, concessions }: Component): string {
  const conceded = concessions.map(({ reference, reason }) => `Concession ${reference}: ${reason}`);
  return [...blockers.map(blockerText), ...conceded].join(' ');
}

/** An assembly's components at every depth, as they stood at the page's cut. Their links keep that cut. */
export function Components({ device, cut }: { device: Device; cut: Query }): JSX.Element {
  const load = useLoad(
    () => get<{ components: Component[] }>(`${pathOf('device', device.did)}/components`, cut),
    [device.did, device.head.seq, cut],
  );
  const columns: Column<Component>[] = [
    [
      'Component',
      ({ did, depth, parent }) => (
        <span class="part" style={{ '--depth': Math.min(depth - 1, 8) }} title={`In ${parent}`}>
          {depth > 1 && '↳ '}
          <a class="id" href={href(['device', did], cut)}>
            {did}
          </a>
        </span>
      ),
    ],
    ['Status', (component) => <ReadyBadge {...component} />],
    ['Type', ({ device_type }) => device_type],
    ['Lot', ({ lot }) => lot],
    [
      'Tests passed',
      ({ tests }) =>
        tests.length > 0
          ? `${tests.filter(({ result }) => result === 'PASS').length} of ${tests.length}`
          : undefined,
    ],
    [
      'Calibrated',
      ({ coefficients }) => coefficients.map(({ quantity }) => quantity).join(', ') || undefined,
      'wrap',
    ],
    ['Installed', ({ installed_at }) => <Time at={installed_at} />],
  ];
  return (
    <Card title="Components" note="At every depth">
      <Loaded load={load}>
        {({ components }) => (
          <Table label="Components" rows={components} columns={columns} note={noteOn} empty="None." />
        )}
      </Loaded>
    </Card>
  );
}
