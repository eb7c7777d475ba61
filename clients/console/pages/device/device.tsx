import type { JSX } from 'preact';
import { isNotFound } from '../../api.ts';
import { InputFilter } from '../../parts/filters.tsx';
import { Page } from '../../parts/page.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';
import { href, type PageProps } from '../../route.ts';
import { useManages, useRecords } from '../../session.ts';
import { zone } from '../../time.ts';
import { useLoad } from '../../use-load.ts';
import { Approve } from './actions.tsx';
import { AddHistory } from './add-history.tsx';
import { CorrectType } from './answers.tsx';
import { Coefficients } from './coefficients.tsx';
import { Components } from './components.tsx';
import { Concede } from './concessions.tsx';
import { Downloads } from './downloads.tsx';
import { EnterResult } from './enter-result.tsx';
import { loadRecord } from './record.ts';
import { Identity, ReadinessSummary } from './summary.tsx';
import { Tests } from './tests.tsx';
import { Timeline } from './timeline.tsx';

export function DevicePage({ id, query: { as_of, known_at } }: PageProps): JSX.Element {
  const past = Boolean(as_of ?? known_at);
  const cut = past ? { as_of, known_at, tz: zone() } : {};
  const load = useLoad(() => loadRecord(id, cut), [id, cut]);
  // The past is read-only: a write is always made against the present.
  const onChange = useManages() && !past ? load.reload : undefined;
  const mayRecord = useRecords() && !past;
  const shown = load.data;

  const actions = (
    <>
      <InputFilter date label="As it was on" name="as_of" />
      <InputFilter date label="As known on" name="known_at" />
      {shown && <Downloads did={shown.device.did} cut={cut} />}
      {shown && mayRecord && <EnterResult device={shown.device} onChange={load.reload} />}
      {shown && onChange && <AddHistory {...shown} onChange={onChange} />}
      {shown && onChange && <CorrectType device={shown.device} onChange={onChange} />}
      {shown && onChange && <Concede {...shown} onChange={onChange} />}
      {shown && onChange && <Approve {...shown} onChange={onChange} />}
    </>
  );

  return (
    <Page
      title={shown?.device.did ?? id}
      note={
        <>
          <a href="#/devices">Devices</a> / Device record
        </>
      }
      actions={actions}
    >
      {past && (
        <div class="notice warn" role="status">
          <p>
            <strong>You are looking at the past:</strong> {as_of && `the device at the end of ${as_of}`}
            {as_of && known_at && ', from '}
            {known_at && `what had been recorded by the end of ${known_at}`} ({zone()}).
          </p>
          <a class="button" href={href(['device', id])}>
            Back to now
          </a>
        </div>
      )}
      {isNotFound(load.error) ? (
        <Empty>{past ? `There was no device ${id} on that date.` : load.error!.message}</Empty>
      ) : (
        <Loaded load={load}>
          {(record) => (
            <>
              <div class="card">
                <ReadinessSummary {...record} onChange={onChange} />
                <Identity device={record.device} onChange={onChange} />
              </div>
              <div class="record">
                <div>
                  {record.device.components.length > 0 && <Components device={record.device} cut={cut} />}
                  <Tests tests={record.device.tests} />
                  <Coefficients {...record} day={as_of} />
                </div>
                <Timeline {...record} onChange={onChange} />
              </div>
            </>
          )}
        </Loaded>
      )}
    </Page>
  );
}
