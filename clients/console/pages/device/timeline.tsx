import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Device } from '../../../../shared/records/devices/device.ts';
import type { Void } from '../../../../shared/records/devices/entries.ts';
import type { DeviceEvent, DeviceEventType } from '../../../../shared/records/events/event.ts';
import { inLineOrder, momentOf } from '../../../../shared/records/time/order.ts';
import { actorText, count } from '../../format.ts';
import { Card, Facts } from '../../parts/page.tsx';
import { Badge } from '../../parts/status.tsx';
import { useFirst } from '../../parts/table.tsx';
import { Time } from '../../parts/values.tsx';
import { VoidEntry } from './actions.tsx';
import { Calibration } from './calibration.tsx';
import type { DeviceRecord } from './record.ts';
import { storyOf } from './story.tsx';
import { Equipment, Measurements } from './work.tsx';

const CAN_BE_VOIDED: Record<DeviceEventType, boolean> = {
  'device.created': false,
  'device.amended': false,
  'test.recorded': true,
  'calibration.recorded': true,
  'history.added': true,
  'entry.voided': false,
  'device.approved': false,
  'device.conceded': true,
  'component.installed': false,
  'component.removed': false,
  'component.changed': false,
};

export function Timeline({
  device,
  events,
  voids,
  later,
  onChange,
}: DeviceRecord & { onChange?: () => void }): JSX.Element {
  const [shown, more] = useFirst(inLineOrder(events).toReversed());
  return (
    <Card
      title="Timeline"
      note={`${count(events.length, 'event')}, newest first${later ? `; ${later} later not shown` : ''}`}
    >
      <ol class="timeline">
        {shown.map((event) => (
          <Moment
            key={event.seq}
            device={device}
            event={event}
            voidedBy={voids.get(event.seq)}
            onChange={onChange}
          />
        ))}
      </ol>
      {more}
    </Card>
  );
}

interface MomentProps {
  device: Device;
  event: DeviceEvent;
  voidedBy?: Void;
  onChange?: () => void;
}

function Moment({ device, event, voidedBy, onChange }: MomentProps): JSX.Element {
  const [open, setOpen] = useState(false);
  const { title, body, tone = 'plain' } = storyOf(event, device.approval);
  const { imported } = event.data;
  const work =
    event.type === 'test.recorded' || event.type === 'calibration.recorded' ? event.data : undefined;
  const story = (
    <>
      <h3>{title}</h3>
      {body}
    </>
  );

  return (
    <li class={voidedBy ? 'plain' : tone}>
      <div class="moment">
        <div>{voidedBy ? <del>{story}</del> : story}</div>
        {CAN_BE_VOIDED[event.type] && onChange && !voidedBy && (
          <VoidEntry did={device.did} seq={event.seq} title={title} onChange={onChange} />
        )}
        <button
          class="quiet"
          aria-expanded={open}
          aria-label={`#${event.seq} in detail`}
          onClick={() => setOpen(!open)}
        >
          #{event.seq}
        </button>
      </div>
      {voidedBy && (
        <p class="prose">
          <Badge tone="warn">Voided</Badge> by {voidedBy.actor.operator}: {voidedBy.data.reason}
        </p>
      )}
      <p class="meta">
        <Time at={momentOf(event).timestamp} />
        <span>{actorText(event.actor)}</span>
        {work && <Equipment {...work} />}
        {imported && (
          <span>
            Imported from {imported.source}
            {imported.operator && `, naming ${imported.operator}`}
            {imported.station && ` at ${imported.station}`}
          </span>
        )}
      </p>
      {open && (
        <div class="detail">
          {event.type === 'test.recorded' && <Measurements {...event.data} />}
          {event.type === 'calibration.recorded' && (
            <Calibration facts={event.data} name={`event ${event.seq}`} />
          )}
          <Facts
            of={[
              [
                'Dated by its sender',
                event.occurred_at === event.recorded_at ? null : <Time at={event.occurred_at} />,
              ],
              ['Recorded', <Time at={event.recorded_at} />],
              [
                'Key',
                <>
                  <code>{event.actor.key_id}</code> ({event.actor.role})
                </>,
              ],
              ['Hash', <code>{event.hash}</code>],
              ['Previous', event.prev && <code>{event.prev}</code>],
            ]}
          />
        </div>
      )}
    </li>
  );
}
