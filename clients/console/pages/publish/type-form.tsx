import type { JSX } from 'preact';
import type { Content, DeviceType } from '../../../../shared/records/catalog/definitions.ts';
import { foldCase } from '../../../../shared/records/names.ts';
import { loadCatalog, testOptions, typeOptions, type Catalog } from '../../catalog.ts';
import { at, type Slot } from '../../draft.ts';
import { Choice, List, NumberInput, TextInput } from '../../parts/inputs.tsx';
import { Loaded } from '../../parts/states.tsx';
import { useLoad } from '../../use-load.ts';
import { ruleText, typeLines } from '../catalog/lines.ts';
import { FailingStockNotice } from './failing-stock.tsx';
import { Publisher } from './publisher.tsx';

interface Props {
  /** Without it, the user chooses a free one. */
  name?: string;
  /** What to start with, over the latest version if there is one. */
  initial?: Partial<Content<'device_type'>>;
  onPublished: (type: DeviceType) => void;
}

type Requirement = DeviceType['required_tests'][number];
type TypeLimit = NonNullable<Requirement['limits']>[number];

export function DeviceTypeForm({ name, initial, onPublished }: Props): JSX.Element {
  return (
    <Loaded load={useLoad(loadCatalog, [name])}>
      {(catalog) => (
        <Publisher
          kind="device_type"
          start={{
            name: name ?? '',
            required_tests: [],
            required_calibrations: [],
            ...catalog.deviceTypes.find((type) => foldCase(type.name) === foldCase(name ?? '')),
            ...initial,
          }}
          isNew={!name}
          lines={(type) => typeLines(type, catalog)}
          consequences={(type) => <FailingStockNotice deviceTypes={[type]} />}
          onPublished={onPublished}
        >
          {(type) => (
            <>
              <div class="controls roomy">
                {!name && <TextInput required label="Type name" slot={at(type, 'name')} />}
                <TextInput rows={1} label="Description" slot={at(type, 'description')} />
              </div>
              {catalog.tests.length === 0 && (
                <p class="notice warn">
                  <span>
                    There is no test to require yet. <a href="#/publish-test">Publish a test</a> first.
                  </span>
                </p>
              )}
              <List legend="Tests that must pass" noun="test" slot={at(type, 'required_tests')} blank={{}}>
                {(requirement) => <RequirementFields requirement={requirement} catalog={catalog} />}
              </List>
              <List
                legend="Calibrations"
                noun="calibration"
                slot={at(type, 'required_calibrations')}
                blank={undefined}
              >
                {(df) => (
                  <Choice
                    required
                    label="Quantity"
                    slot={df}
                    options={catalog.quantities.map((each) => [each.df, `${each.df} · ${each.quantity}`])}
                  />
                )}
              </List>
              <List<NonNullable<DeviceType['required_components']>[number]>
                legend="Components"
                noun="component"
                slot={at(type, 'required_components')}
                blank={{ count: 1 }}
              >
                {(component) => (
                  <>
                    <Choice
                      required
                      label="Component type"
                      slot={at(component, 'device_type')}
                      options={typeOptions(catalog)}
                    />
                    <NumberInput whole required label="At least" slot={at(component, 'count')} />
                  </>
                )}
              </List>
            </>
          )}
        </Publisher>
      )}
    </Loaded>
  );
}

function RequirementFields(props: { requirement: Slot<Requirement>; catalog: Catalog }): JSX.Element {
  const { requirement, catalog } = props;
  const rules =
    catalog.tests.find(({ test_id }) => test_id === requirement.value.test_id)?.measurements ?? [];

  function limitFields(limit: Slot<TypeLimit>): JSX.Element {
    const rule = rules.find(({ name }) => foldCase(name) === foldCase(limit.value.name ?? ''));
    const unit = rule?.unit ? ` (${rule.unit})` : '';
    // A stated unit belongs to the measurement that it was stated for.
    const rename = (name: unknown): void =>
      limit.set({ ...limit.value, name: name as string, unit: undefined });
    return (
      <>
        <Choice
          required
          label="Measurement"
          hint={
            rule &&
            `Replaces: ${ruleText({ ...rule, type: undefined, repeats: undefined, optional: undefined })}`
          }
          slot={{ ...at(limit, 'name'), set: rename }}
          options={rules.map(({ name }) => [name, name])}
        />
        <NumberInput label={`Minimum${unit}`} slot={at(limit, 'min')} />
        <NumberInput label={`Maximum${unit}`} slot={at(limit, 'max')} />
      </>
    );
  }

  return (
    <>
      <Choice required label="Test" slot={at(requirement, 'test_id')} options={testOptions(catalog.tests)} />
      <NumberInput
        whole
        label="Oldest test version"
        hint="Blank: any"
        slot={at(requirement, 'min_version')}
      />
      <NumberInput
        whole
        label="Oldest type version"
        hint="Blank: any"
        slot={at(requirement, 'min_type_version')}
      />
      {(rules.length > 0 || requirement.value.limits) && (
        <List<TypeLimit>
          legend="This type's own limits"
          noun="limit"
          slot={at(requirement, 'limits')}
          blank={{}}
        >
          {limitFields}
        </List>
      )}
    </>
  );
}
