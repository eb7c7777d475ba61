// Every state has a shape and a word as well as a colour.
import type { ComponentChildren, JSX } from 'preact';
import type { DeviceSummary } from '../../../shared/records/devices/device.ts';
import type { Result } from '../../../shared/records/results/measurement.ts';

const SHAPES = {
  good: 'M3 8.5l3.3 3.3L13 4.8',
  bad: 'M4 4l8 8M12 4l-8 8',
  warn: 'M8 2.5v7M8 13v.5',
  plain: 'M4 8h8',
};
export type Tone = keyof typeof SHAPES;

export function Icon({ tone }: { tone: Tone }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={SHAPES[tone]} />
    </svg>
  );
}

export function Badge({ tone, children }: { tone: Tone; children: ComponentChildren }): JSX.Element {
  return (
    <span class={`badge ${tone}`}>
      {tone !== 'plain' && <Icon tone={tone} />}
      {children}
    </span>
  );
}

export function Verdict({ result }: { result: Result }): JSX.Element {
  return <Badge tone={({ PASS: 'good', FAIL: 'bad', ERROR: 'warn' } as const)[result]}>{result}</Badge>;
}

/** A name alone would read as a signature that stands, so it never appears without its status. */
export function Approver({
  approved_by,
  approval_status,
}: Pick<DeviceSummary, 'approved_by' | 'approval_status'>): JSX.Element {
  if (approval_status === 'valid')
    return (
      <>
        <Badge tone="good">Signed</Badge> {approved_by}
      </>
    );
  return (
    <>
      <Badge tone="warn">{approval_status ? 'Superseded' : 'Not signed'}</Badge>{' '}
      <span class="muted">{approved_by}</span>
    </>
  );
}

export function Whereabouts(device: {
  on_hold?: boolean;
  scrapped?: boolean;
  shipped?: boolean;
}): JSX.Element {
  return (
    <>
      {device.on_hold && <Badge tone="warn">On hold</Badge>}
      {device.scrapped && <Badge tone="bad">Scrapped</Badge>}
      {device.shipped && <Badge tone="plain">Shipped</Badge>}
    </>
  );
}

export function ReadyBadge({
  ready,
  has_concession,
}: {
  ready: boolean;
  has_concession: boolean;
}): JSX.Element {
  if (!ready) return <Badge tone="bad">Not ready</Badge>;
  return has_concession ? (
    <Badge tone="warn">Ready, with a concession</Badge>
  ) : (
    <Badge tone="good">Ready</Badge>
  );
}
