import type { JSX } from 'preact';
import type { Concession } from '../../../../shared/records/devices/device.ts';
import { mayAnswer } from '../../../../shared/records/readiness/blocker-kinds.ts';
import { blockerText } from '../../../../shared/records/wording.ts';
import { Checkboxes } from '../../parts/checkboxes.tsx';
import { Field } from '../../parts/filters.tsx';
import { FormDialog, type Submission } from '../../parts/form.tsx';
import { Time } from '../../parts/values.tsx';
import { useCaller } from '../../session.ts';
import { Signature, VoidEntry, postAsSeen, type Changes } from './actions.tsx';
import type { DeviceRecord } from './record.ts';
import { ConcessionTerms } from './story.tsx';

export function Concessions({ device, readiness, onChange }: DeviceRecord & Partial<Changes>): JSX.Element {
  const titleOf = ({ reference }: Concession): string => `Concession ${reference}`;
  return (
    <>
      {readiness.concessions.map((concession) => (
        <div class="concession" key={concession.seq}>
          <strong>{titleOf(concession)}</strong>, signed by {concession.signer},{' '}
          <Time at={concession.signed_at} />{' '}
          {onChange && (
            <VoidEntry
              opener={`Void #${concession.seq}`}
              did={device.did}
              seq={concession.seq}
              title={titleOf(concession)}
              onChange={onChange}
            />
          )}
          <ConcessionTerms {...concession} />
        </div>
      ))}
    </>
  );
}

export function Concede({ device, readiness, onChange }: Changes & DeviceRecord): JSX.Element | null {
  const { role } = useCaller();
  const answerable = readiness.blockers.filter((blocker) => mayAnswer('concession', blocker));
  if (role !== 'quality' || answerable.length === 0) return null;

  async function sign(form: Submission): Promise<void> {
    const { text, list } = form;
    const answers = list('answers');
    if (answers.length === 0) throw new Error('Tick each blocker that the concession covers.');
    const body = {
      answers,
      reference: text('reference'),
      reason: text('reason'),
      passphrase: text('passphrase'),
    };
    await postAsSeen(device, 'concessions', body, form);
    onChange();
  }

  return (
    <FormDialog
      opener="Sign a concession"
      title={`Sign a concession for ${device.did}`}
      verb="Sign"
      onSubmit={sign}
    >
      <p>
        It lets the device ship despite what you tick. The results stay as they are, and a later failure
        blocks again.
      </p>
      <Checkboxes
        legend="What it covers"
        name="answers"
        options={answerable.map((blocker) => [blocker.id, blockerText(blocker)])}
      />
      <Signature device={device}>
        <Field label="Reference of the deviation or waiver">
          <input name="reference" autocomplete="off" required />
        </Field>
        <Field label="Reason">
          <textarea name="reason" rows={3} required />
        </Field>
      </Signature>
    </FormDialog>
  );
}
