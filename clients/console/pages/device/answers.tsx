// How each blocker is answered, and the forms with which quality answers.
import type { ComponentChildren, JSX } from 'preact';
import type { Device } from '../../../../shared/records/devices/device.ts';
import type { Blocker } from '../../../../shared/records/events/facts.ts';
import { mayAnswer } from '../../../../shared/records/readiness/blocker-kinds.ts';
import { blockerRemarks, blockerText } from '../../../../shared/records/wording.ts';
import { request } from '../../api.ts';
import { loadCatalog } from '../../catalog.ts';
import { Field } from '../../parts/filters.tsx';
import { FormDialog, type Submission } from '../../parts/form.tsx';
import { Loaded } from '../../parts/states.tsx';
import { DeviceLink } from '../../parts/values.tsx';
import { href, pathOf } from '../../route.ts';
import { useLoad } from '../../use-load.ts';
import { VoidEntry, postAsSeen, type Changes } from './actions.tsx';
import type { DeviceRecord } from './record.ts';
import { storyOf } from './story.tsx';

export function Blockers({ onChange, ...record }: DeviceRecord & Partial<Changes>): JSX.Element {
  return (
    <ul class="blockers">
      {record.readiness.blockers.map((blocker) => (
        <li key={blocker.id}>
          {blocker.detail} {CURES[blocker.code].advice?.(blocker)}
          {onChange && <Answers {...record} blocker={blocker} onChange={onChange} />}
          {blockerRemarks(blocker) && <p class="prose">{blockerRemarks(blocker)}</p>}
        </li>
      ))}
    </ul>
  );
}

interface Cure {
  /** What to do, where the blocker's own words do not say. */
  advice?: (blocker: Blocker) => ComponentChildren;
  /** Its event may well be a mistake, so its void is offered here as well as in the timeline. */
  offersVoid?: true;
}

const CURES: Record<Blocker['code'], Cure> = {
  test_missing: {},
  test_failed: {},
  test_outdated: { advice: () => 'Pass it again, or have quality correct a wrong type.' },
  retest_required: {},
  calibration_missing: {},
  calibration_failed: { advice: () => 'Calibrate it again.' },
  calibration_expired: { advice: () => 'Calibrate it again.' },
  on_hold: {},
  returned: {},
  failure_unresolved: { offersVoid: true },
  scrapped: { offersVoid: true },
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

type AnswerProps = DeviceRecord & Changes & { blocker: Blocker };

function Answers(props: AnswerProps): JSX.Element {
  const { blocker, device, events, onChange } = props;
  const cause = CURES[blocker.code].offersVoid && events.find(({ seq }) => seq === blocker.seq);
  return (
    <>
      {cause && (
        <VoidEntry
          opener={`Void #${cause.seq}`}
          did={device.did}
          seq={cause.seq}
          title={storyOf(cause).title}
          onChange={onChange}
        />
      )}
      {mayAnswer('UNHOLD', blocker) && <Unhold {...props} />}
    </>
  );
}

function Unhold({ blocker, device, onChange }: AnswerProps): JSX.Element {
  function submit(form: Submission): Promise<void> {
    const body = { type: 'UNHOLD', answers: [blocker.id], notes: form.text('notes') };
    return postAsSeen(device, 'history', body, form).then(onChange);
  }
  return (
    <FormDialog
      opener={`Unhold #${blocker.seq}`}
      look="quiet"
      title={`Unhold #${blocker.seq} of ${device.did}`}
      verb="Record UNHOLD"
      onSubmit={submit}
    >
      <p>This answers one blocker, and leaves any other standing:</p>
      <p class="prose">
        <strong>{blockerText(blocker)}</strong>
      </p>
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
