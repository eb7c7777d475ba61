import type { JSX } from 'preact';
import type { Content, TestDefinition } from '../../../../shared/records/catalog/definitions.ts';
import { loadCatalog } from '../../catalog.ts';
import { at } from '../../draft.ts';
import { Choice, LinesInput, List, NumberInput, TextInput } from '../../parts/inputs.tsx';
import { Loaded } from '../../parts/states.tsx';
import { useLoad } from '../../use-load.ts';
import { testLines } from '../catalog/lines.ts';
import { FailingStockNotice } from './failing-stock.tsx';
import { MeasurementFields } from './measurement-fields.tsx';
import { Publisher } from './publisher.tsx';

interface Props {
  /** Without it, the user chooses a free one. */
  testId?: number;
  /** What to start with, over the latest version if there is one. */
  initial?: Partial<Content<'test'>>;
  onPublished: (test: TestDefinition) => void;
}

const BLANK = { name: '', procedure: '', pass_criterion: '', aliases: [], measurements: [] };

export function TestForm({ testId, initial, onPublished }: Props): JSX.Element {
  return (
    <Loaded load={useLoad(loadCatalog, [testId])}>
      {({ tests }) => (
        <Publisher
          kind="test"
          start={{
            ...BLANK,
            ...tests.find(({ test_id }) => test_id === testId),
            ...initial,
            test_id: testId ?? (tests.at(-1)?.test_id ?? 0) + 1,
          }}
          isNew={testId === undefined}
          lines={testLines}
          consequences={(test) => <FailingStockNotice tests={[test]} />}
          onPublished={onPublished}
        >
          {(test) => (
            <>
              <div class="controls">
                {testId === undefined && (
                  <NumberInput whole required label="Test id" slot={at(test, 'test_id')} />
                )}
                <TextInput required label="Test name" slot={at(test, 'name')} />
                <Choice
                  label="A failure blocks"
                  slot={at(test, 'informational')}
                  none="Any device"
                  options={[[true, 'Only if required (informational)']]}
                />
              </div>
              <div class="controls roomy">
                <TextInput required rows={2} label="Procedure" slot={at(test, 'procedure')} />
                <TextInput required rows={2} label="Pass criterion" slot={at(test, 'pass_criterion')} />
                <LinesInput label="Names in imported files" slot={at(test, 'aliases')} />
              </div>
              <List legend="Measurements" noun="measurement" slot={at(test, 'measurements')} blank={{}}>
                {(rule) => <MeasurementFields rule={rule} />}
              </List>
            </>
          )}
        </Publisher>
      )}
    </Loaded>
  );
}
