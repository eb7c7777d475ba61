import type { ComponentChildren, JSX } from 'preact';
import type { Device } from '../../../../shared/records/devices/device.ts';
import { valueText } from '../../format.ts';
import { Facts } from '../../parts/page.tsx';
import { Approver, Badge, Icon, Whereabouts } from '../../parts/status.tsx';
import { DeviceLink, Time } from '../../parts/values.tsx';
import { href } from '../../route.ts';
import { MarkReference, type Changes } from './actions.tsx';
import { Blockers } from './answers.tsx';
import { Concessions } from './concessions.tsx';
import type { DeviceRecord } from './record.ts';

export function ReadinessSummary(record: DeviceRecord & Partial<Changes>): JSX.Element {
  const { device, readiness } = record;
  const { ready, device_type, device_type_version } = readiness;
  const { approval } = device;
  const isConceded = ready && readiness.has_concession;
  const tone = isConceded ? 'warn' : ready ? 'good' : 'bad';
  return (
    <section class={`standing ${tone}`} aria-label="Readiness">
      <Icon tone={tone} />
      <div>
        <h2>
          {ready ? 'Ready to ship' : 'Not ready to ship'}
          {isConceded && ', with a concession'} <Whereabouts {...device} />
        </h2>
        {!ready && <Blockers {...record} />}
        {readiness.has_concession && readiness.concessions.length === 0 && (
          <p>A component has a concession. The list of components shows which.</p>
        )}
        <Concessions {...record} />
        <p class="muted">
          {ready && !isConceded ? 'Meets every requirement of' : 'Judged against'}{' '}
          <a href={href(['device-type', device_type], { version: String(device_type_version) })}>
            {device_type}, version {device_type_version}
          </a>
          .
        </p>
      </div>
      {approval && (
        <div class="approval">
          {approval.status === 'valid' ? (
            <Badge tone="good">Approved</Badge>
          ) : (
            <Badge tone="warn">Approval superseded</Badge>
          )}
          <p>“{approval.meaning}”</p>
          <p class="muted">
            {approval.signer}, <Time at={approval.signed_at} />
          </p>
        </div>
      )}
    </section>
  );
}

export function Identity({ device, onChange }: { device: Device } & Partial<Changes>): JSX.Element {
  const { device_type, lot, parent, head } = device;
  const attributes = Object.entries(device.attributes).map(([name, value]): [string, ComponentChildren] => [
    name,
    valueText(value),
  ]);
  return (
    <Facts
      inline
      of={[
        ['Type', <a href={href(['devices'], { device_type })}>{device_type}</a>],
        [
          'Statistics',
          device.reference || onChange ? (
            <>
              {device.reference ? <Badge tone="plain">Reference device, not counted</Badge> : 'Counted'}{' '}
              {onChange && <MarkReference device={device} onChange={onChange} />}
            </>
          ) : null,
        ],
        ['Lot', lot && <a href={href(['devices'], { lot })}>{lot}</a>],
        ['Site id', device.sid],
        ['Firmware', device.firmware_version],
        ['Prepared by', device.prepared_by],
        [
          'Approval',
          device.approval || !device.approved_by ? null : (
            <Approver approved_by={device.approved_by} approval_status={null} />
          ),
        ],
        ['Created', <Time at={device.created_at} />],
        ['Installed in', parent && <DeviceLink did={parent} />],
        ...attributes,
        [
          'Chain head',
          <code title={head.hash}>
            #{head.seq} {head.hash.slice(0, 12)}
          </code>,
        ],
      ]}
    />
  );
}
