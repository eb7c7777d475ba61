import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Device } from '../../../../shared/records/devices/device.ts';
import { mayAnswer } from '../../../../shared/records/readiness/blocker-kinds.ts';
import { blockerText } from '../../../../shared/records/wording.ts';
import { testOptions } from '../../catalog.ts';
import { Checkboxes } from '../../parts/checkboxes.tsx';
import { Field } from '../../parts/filters.tsx';
import { FormDialog, type Submission } from '../../parts/form.tsx';
import { post, postAsSeen, type Changes } from './actions.tsx';
import type { DeviceRecord } from './record.ts';
import { HISTORY_WORDING, type HistoryType } from './story.tsx';

const DUE_AGAIN = {
  default: 'The open failures or, with none, all that its type requires',
  chosen: 'Only what I choose',
  none: 'Nothing: no retest or recalibration is needed',
};

export function AddHistory({ onChange, ...record }: Changes & DeviceRecord): JSX.Element {
  const { device } = record;
  async function add(form: Submission): Promise<void> {
    const entry = { type: form.text('type'), notes: form.text('notes') };
    // A rework by quality can close FAIL entries, so it must not be recorded over one that the user has not seen.
    if (entry.type === 'REWORK') await postAsSeen(device, 'history', { ...entry, ...reworkOf(form) }, form);
    else
      await post(
        device.did,
        'history',
        { ...entry, test_id: Number(form.text('test_id')) || undefined },
        form,
      );
    onChange();
  }
  return (
    <FormDialog
      opener="Add history"
      title={`Add to the history of ${device.did}`}
      verb="Record"
      onSubmit={add}
    >
      <HistoryFields {...record} />
    </FormDialog>
  );
}

/** Empty lists tell the service that nothing is needed, so they are sent only if the user said that. */
function reworkOf({ text, list }: Submission): object {
  const answers = list('answers').length > 0 ? list('answers') : undefined;
  if (text('due') === 'default') return { answers };
  const [retest, recalibrate] = [list('retest').map(Number), list('recalibrate').map(Number)];
  if (text('due') === 'chosen' && retest.length + recalibrate.length === 0)
    throw new Error('Tick a test or a calibration, or choose “Nothing”.');
  return { answers, retest, recalibrate };
}

function HistoryFields(record: DeviceRecord): JSX.Element {
  const [type, setType] = useState<HistoryType>('NOTE');
  const { caution } = HISTORY_WORDING[type];
  // A hold is lifted beside its blocker, so that no other is lifted with it.
  const offered = Object.entries(HISTORY_WORDING).filter(([value]) => value !== 'UNHOLD');
  return (
    <>
      <Field label="What happened">
        <select
          name="type"
          value={type}
          onChange={(event) => setType(event.currentTarget.value as HistoryType)}
        >
          {offered.map(([value, { label }]) => (
            <option value={value}>{label}</option>
          ))}
        </select>
      </Field>
      {caution && <p class="notice warn">{caution}</p>}
      {type === 'FAIL' && <FailedTest device={record.device} />}
      {type === 'REWORK' && <ReworkFields {...record} />}
      <Field label="Notes">
        <textarea name="notes" rows={4} required />
      </Field>
    </>
  );
}

function FailedTest({ device }: { device: Device }): JSX.Element {
  return (
    <Field label="The test that it is about">
      <select name="test_id">
        <option value="">The test that is failing, if there is one</option>
        {testOptions(device.tests).map(([id, label]) => (
          <option value={id}>{label}</option>
        ))}
      </select>
    </Field>
  );
}

function ReworkFields({ device, readiness }: DeviceRecord): JSX.Element {
  const [due, setDue] = useState('default');
  const failEntries = readiness.blockers.filter((blocker) => mayAnswer('REWORK', blocker));
  return (
    <>
      <fieldset>
        <legend>What must be done again</legend>
        {Object.entries(DUE_AGAIN).map(([value, label]) => (
          <label>
            <input
              type="radio"
              name="due"
              value={value}
              checked={value === due}
              onChange={() => setDue(value)}
            />{' '}
            {label}
          </label>
        ))}
      </fieldset>
      {due === 'chosen' && (
        <>
          <Checkboxes legend="Tests that must pass again" name="retest" options={testOptions(device.tests)} />
          <Checkboxes
            legend="Calibrations that must be made again"
            name="recalibrate"
            options={device.coefficients.map(({ df, quantity }) => [df, `${df} · ${quantity}`])}
          />
        </>
      )}
      <Checkboxes
        legend="Noted failures that it mends. With none ticked, all that are about no test"
        name="answers"
        options={failEntries.map((blocker) => [blocker.id, blockerText(blocker)])}
      />
    </>
  );
}
