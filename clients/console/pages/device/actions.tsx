import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Device } from '../../../../shared/records/devices/device.ts';
import { ApiError, request } from '../../api.ts';
import { testOptions } from '../../catalog.ts';
import { Field } from '../../parts/filters.tsx';
import { FormDialog, type Submission } from '../../parts/form.tsx';
import { pathOf } from '../../route.ts';
import { useCaller } from '../../session.ts';
import type { DeviceRecord } from './record.ts';
import { HISTORY_WORDING, type HistoryType } from './story.tsx';

export interface Changes {
  onChange: () => void;
}

export function post(did: string, what: string, body: unknown, { headers }: Submission): Promise<Response> {
  return request(pathOf('device', did, what), { method: 'POST', body, headers });
}

export function AddHistory({ device, onChange }: Changes & { device: Device }): JSX.Element {
  function add(form: Submission): Promise<void> {
    const body = {
      type: form.text('type'),
      notes: form.text('notes'),
      retest: form.list('retest').map(Number),
    };
    return post(device.did, 'history', body, form).then(onChange);
  }
  return (
    <FormDialog
      opener="Add history"
      title={`Add to the history of ${device.did}`}
      verb="Record"
      onSubmit={add}
    >
      <HistoryFields device={device} />
    </FormDialog>
  );
}

function HistoryFields({ device }: { device: Device }): JSX.Element {
  const [type, setType] = useState<HistoryType>('NOTE');
  const { caution } = HISTORY_WORDING[type];
  return (
    <>
      <Field label="What happened">
        <select
          name="type"
          value={type}
          onChange={(event) => setType(event.currentTarget.value as HistoryType)}
        >
          {Object.entries(HISTORY_WORDING).map(([value, { label }]) => (
            <option value={value}>{label}</option>
          ))}
        </select>
      </Field>
      {caution && <p class="notice warn">{caution}</p>}
      {type === 'REWORK' && device.tests.length > 0 && (
        <fieldset>
          <legend>Tests that must pass again</legend>
          {testOptions(device.tests).map(([id, label]) => (
            <label>
              <input type="checkbox" name="retest" value={id} /> {label}
            </label>
          ))}
        </fieldset>
      )}
      <Field label="Notes">
        <textarea name="notes" rows={4} required />
      </Field>
    </>
  );
}

export function MarkReference({
  device: { did, reference },
  onChange,
}: Changes & { device: Device }): JSX.Element {
  function submit({ text, headers }: Submission): Promise<void> {
    const body = { reference: !reference, reason: text('reason') };
    return request(pathOf('device', did), { method: 'PATCH', body, headers }).then(onChange);
  }
  return (
    <FormDialog
      opener={reference ? 'Unmark' : 'Mark as reference'}
      look="quiet"
      title={reference ? `Count ${did} as a product again` : `Mark ${did} as a reference device`}
      verb="Amend"
      onSubmit={submit}
    >
      <p>
        {reference
          ? 'All its results, past ones too, will count in the statistics.'
          : 'A reference device is a golden unit that checks a station. None of its results, past ones included, counts in a statistic.'}
      </p>
      <Field label="Reason">
        <textarea name="reason" rows={3} required />
      </Field>
    </FormDialog>
  );
}

interface VoidProps extends Changes {
  did: string;
  seq: number;
  title: ComponentChildren;
  opener?: string;
}

export function VoidEntry({ did, seq, title, opener = 'Void', onChange }: VoidProps): JSX.Element {
  const submit = (form: Submission): Promise<void> =>
    post(did, 'corrections', { seq, reason: form.text('reason') }, form).then(onChange);
  return (
    <FormDialog opener={opener} look="quiet" title={`Void #${seq}`} verb="Void entry" onSubmit={submit}>
      <p>
        <strong>{title}</strong>
      </p>
      <p>The entry stays in the record, struck through, and stops counting. A void cannot be undone.</p>
      <Field label="Reason">
        <textarea name="reason" rows={3} required />
      </Field>
    </FormDialog>
  );
}

export function Approve({ device, readiness, onChange }: Changes & DeviceRecord): JSX.Element | null {
  const { name, role } = useCaller();
  if (role !== 'quality' || !readiness.ready) return null;
  const { did, head, approval } = device;

  // The page is not refreshed behind an open form: a signature covers only what the signer has seen.
  async function sign(form: Submission): Promise<void> {
    const body = { meaning: form.text('meaning'), passphrase: form.text('passphrase'), head: head.hash };
    await post(did, 'approval', body, form).catch((error: unknown) => {
      if (!(error instanceof ApiError && error.problem.code === 'stale_head')) throw error;
      throw new Error(
        'The record changed after you opened it, so nothing was signed. Reload the page and review it again.',
      );
    });
    onChange();
  }

  return (
    <FormDialog
      opener="Approve"
      look={approval?.status === 'valid' ? undefined : 'primary'}
      title={`Approve ${did}`}
      verb="Sign"
      onSubmit={sign}
    >
      <p>
        You sign as <strong>{name}</strong> for this record up to event #{head.seq}, whose hash is{' '}
        <code>{head.hash}</code>.
      </p>
      <Field label="Meaning of your signature">
        <input name="meaning" defaultValue="Approved for release" required />
      </Field>
      <Field label="Passphrase">
        <input name="passphrase" type="password" autocomplete="off" required />
      </Field>
      <p class="muted">
        No passphrase yet? Set one in <a href="#/account">your account</a>.
      </p>
    </FormDialog>
  );
}
