import type { JSX } from 'preact';
import type { WhatIf } from '../../../../shared/records/quality/what-if.ts';
import { getPages } from '../../api.ts';
import { loadCatalog, typeOptions, type Catalog } from '../../catalog.ts';
import { SelectFilter } from '../../parts/filters.tsx';
import { MeasurementChoice, chosenIn, type Choice } from '../../parts/measurement-choice.tsx';
import { Page } from '../../parts/page.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';
import type { PageProps, Query } from '../../route.ts';
import { zone } from '../../time.ts';
import { useLoad } from '../../use-load.ts';
import { ChangedVerdicts } from './changed-verdicts.tsx';
import { SuppositionForm, supposedIn } from './supposition.tsx';

export function WhatIfPage({ query }: PageProps): JSX.Element {
  const catalog = useLoad(loadCatalog, []);
  return (
    <Page
      title="What if"
      note="Judges the results in force again. Nothing is recorded until you hold devices."
    >
      <Loaded load={catalog}>
        {(loaded) => {
          const choice = chosenIn(loaded, query);
          if (choice) return <Chosen choice={choice} catalog={loaded} query={query} />;
          return <Empty>There is no measurement to judge: a test’s definition names them.</Empty>;
        }}
      </Loaded>
    </Page>
  );
}

function Chosen({ choice, catalog, query }: { choice: Choice; catalog: Catalog; query: Query }): JSX.Element {
  const { test_id, name } = choice;
  const supposed = supposedIn(query);
  return (
    <>
      <div class="filters">
        <MeasurementChoice choice={choice} clears={['min', 'max', 'offset', 'gain', 'unit']} />
        <SelectFilter label="Type" name="device_type" any="Any" options={typeOptions(catalog)} />
      </div>
      <SuppositionForm query={query} rule={choice.rule} />
      {supposed ? (
        <Answer asked={{ test_id, name, device_type: query.device_type, ...supposed, tz: zone() }} />
      ) : (
        <Empty>Say what to suppose, to see the devices whose verdict would change.</Empty>
      )}
    </>
  );
}

async function loadWhatIf(asked: Query): Promise<WhatIf> {
  const pages = await getPages<WhatIf>('/stats/what_if', asked);
  return {
    unit: pages[0]!.unit,
    notes: [...new Set(pages.flatMap(({ notes }) => notes))],
    devices: pages.flatMap(({ devices }) => devices),
  };
}

function Answer({ asked }: { asked: Query }): JSX.Element {
  const answer = useLoad(() => loadWhatIf(asked), [asked]);
  return (
    <Loaded load={answer}>
      {(data) => (
        <ChangedVerdicts key={JSON.stringify(asked)} answer={data} asked={asked} onHeld={answer.reload} />
      )}
    </Loaded>
  );
}
