// How each blocker is answered, and the forms with which quality answers.
import type { ComponentChildren, JSX } from 'preact';
import type { Device } from '../../../../shared/records/devices/device.ts';
import type { Blocker } from '../../../../shared/records/events/facts.ts';
import { request } from '../../api.ts';
import { loadCatalog } from '../../catalog.ts';
import { Field } from '../../parts/filters.tsx';
import { FormDialog, type Submission } from '../../parts/form.tsx';
import { Loaded } from '../../parts/states.tsx';
import { DeviceLink } from '../../parts/values.tsx';
import { href, pathOf } from '../../route.ts';
import { useLoad } from '../../use-load.ts';
import { VoidEntry, post, type Changes } from './actions.tsx';
import type { DeviceRecord } from './record.ts';
import { storyOf } from './story.tsx';

export function Blockers({ onChange, ...record }: DeviceRecord & Partial<Changes>): JSX.Element {
  return (
    <ul class="blockers">
      {record.readiness.blockers.map((blocker) => (
        <li key={blocker.detail}>
          {blocker.detail} {CURES[blocker.code].advice?.(blocker)}
          {onChange && <Answers {...record} blocker={blocker} onChange={onChange} />}
        </li>
      ))}
    </ul>
  );
}

interface Cure {
  /** What to do, where the blocker's own words do not say. */
  advice?: (blocker: Blocker) => ComponentChildren;
  isAnsweredByUnhold?: (blocker: Blocker) => boolean;
}

const CURES: Record<Blocker['code'], Cure> = {
  test_missing: {},
  test_failed: {},
  test_outdated: { advice: () => 'Pass it again, or have quality correct a wrong type.' },
  retest_required: {},
  calibration_missing: {},
  calibration_failed: { advice: () => 'Calibrate it again.' },
  calibration_expired: { advice: () => 'Calibrate it again.' },
  on_hold: { isAnsweredByUnhold: () => true },
  returned: { isAnsweredByUnhold: () => true },
  failure_unresolved: { isAnsweredByUnhold: ({ test_id }) => test_id === undefined },
  scrapped: {},
  component_not_ready: { advice: ({ did }) => did && <DeviceLink did={did} /> },
  component_missing: {
    advice: ({ device_type }) => (
      <>
        Install <a href={href(['devices'], { device_type, ready: 'true' })}>a ready {device_type}</a>, or have
        quality correct a wrong type.
      </>
    ),
  },
};

function Answers({ blocker, ...record }: DeviceRecord & Changes & { blocker: Blocker }): JSX.Element {
  const { device, events, voids, onChange } = record;
  const causes = events.filter(({ seq, type, data }) =>
    blocker.code === 'scrapped'
      ? type === 'history.added' && data.type === 'SCRAP' && !voids.has(seq)
      : seq === blocker.seq,
  );
  return (
    <>
      {causes.map((event) => (
        <VoidEntry
          key={event.seq}
          opener={`Void #${event.seq}`}
          did={device.did}
          seq={event.seq}
          title={storyOf(event).title}
          onChange={onChange}
        />
      ))}
      {isAnsweredByUnhold(blocker) && <Unhold {...record} />}
    </>
  );
}

function isAnsweredByUnhold(blocker: Blocker): boolean {
  return CURES[blocker.code].isAnsweredByUnhold?.(blocker) ?? false;
}

function Unhold({ device: { did }, readiness, onChange }: DeviceRecord & Changes): JSX.Element {
  const submit = (form: Submission): Promise<void> =>
    post(did, 'history', { type: 'UNHOLD', notes: form.text('notes') }, form).then(onChange);
  return (
    <FormDialog opener="Unhold" look="quiet" title={`Unhold ${did}`} verb="Record UNHOLD" onSubmit={submit}>
      <p>One UNHOLD answers all of this:</p>
      <ul>
        {readiness.blockers.filter(isAnsweredByUnhold).map(({ detail }) => (
          <li>{detail}</li>
        ))}
      </ul>
      <Field label="Reason">
        <textarea name="notes" rows={3} required />
      </Field>
    </FormDialog>
  );
}

export function CorrectType({ device, onChange }: Changes & { device: Device }): JSX.Element {
  function submit({ text, headers }: Submission): Promise<void> {
    const body = { device_type: text('device_type'), reason: text('reason') };
    return request(pathOf('device', device.did), { method: 'PATCH', body, headers }).then(onChange);
  }
  return (
    <FormDialog
      opener="Correct type"
      title={`Correct the type of ${device.did}`}
      verb="Amend"
      onSubmit={submit}
    >
      <p>
        It is recorded as <strong>{device.device_type}</strong>, which stays in the timeline. The right type’s
        limits judge its passes again.
      </p>
      <OtherTypes than={device.device_type} />
      <Field label="Reason">
        <textarea name="reason" rows={3} required />
      </Field>
    </FormDialog>
  );
}

function OtherTypes({ than }: { than: string }): JSX.Element {
  return (
    <Loaded load={useLoad(loadCatalog, [])}>
      {({ deviceTypes }) => (
        <Field label="Right type">
          <select name="device_type" required>
            <option value="">Choose one</option>
            {deviceTypes.map(({ name }) => name !== than && <option value={name}>{name}</option>)}
          </select>
        </Field>
      )}
    </Loaded>
  );
}
