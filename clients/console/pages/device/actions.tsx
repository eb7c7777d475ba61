import type { ComponentChildren, JSX } from 'preact';
import type { Device } from '../../../../shared/records/devices/device.ts';
import { ApiError, request } from '../../api.ts';
import { Field } from '../../parts/filters.tsx';
import { FormDialog, type Submission } from '../../parts/form.tsx';
import { pathOf } from '../../route.ts';
import { useCaller } from '../../session.ts';
import type { DeviceRecord } from './record.ts';

export interface Changes {
  onChange: () => void;
}

export function post(did: string, what: string, body: unknown, { headers }: Submission): Promise<Response> {
  return request(pathOf('device', did, what), { method: 'POST', body, headers });
}

/**
 * A write that holds only for the record as the page shows it. The page is not refreshed behind an open form,
 * so `head` is what the user has seen.
 */
export function postAsSeen(
  { did, head }: Device,
  what: string,
  body: object,
  form: Submission,
): Promise<Response> {
  return post(did, what, { ...body, head: head.hash }, form).catch((error: unknown) => {
    if (!(error instanceof ApiError && error.problem.code === 'stale_head')) throw error;
    const undone = 'passphrase' in body ? 'signed' : 'recorded';
    throw new Error(
      `The record changed after you opened it, so nothing was ${undone}. Reload the page and review it again.`,
    );
  });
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
  const { role } = useCaller();
  if (role !== 'quality' || !readiness.ready) return null;
  const { did, approval } = device;

  function sign(form: Submission): Promise<void> {
    const body = { meaning: form.text('meaning'), passphrase: form.text('passphrase') };
    return postAsSeen(device, 'approval', body, form).then(onChange);
  }

  return (
    <FormDialog
      opener="Approve"
      look={approval?.status === 'valid' ? undefined : 'primary'}
      title={`Approve ${did}`}
      verb="Sign"
      onSubmit={sign}
    >
      {readiness.has_concession && (
        <p class="notice warn">
          {readiness.concessions.length > 0
            ? `This device has a concession: ${readiness.concessions.map(({ reference }) => reference).join(', ')}.`
            : 'A component of this device has a concession.'}
        </p>
      )}
      <Signature device={device}>
        <Field label="Meaning of your signature">
          <input name="meaning" defaultValue="Approved for release" required />
        </Field>
      </Signature>
    </FormDialog>
  );
}

/** What every form of a signature says and asks, around its own fields. */
export function Signature({
  device: { head },
  children,
}: {
  device: Device;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <>
      <p>
        You sign as <strong>{useCaller().name}</strong> for this record up to event #{head.seq}, whose hash is{' '}
        <code>{head.hash}</code>.
      </p>
      {children}
      <Field label="Passphrase">
        <input name="passphrase" type="password" autocomplete="off" required />
      </Field>
      <p class="muted">
        No passphrase yet? Set one in <a href="#/account">your account</a>.
      </p>
    </>
  );
}
