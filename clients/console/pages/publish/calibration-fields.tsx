// What a quantity asks of its calibrations.
import type { JSX } from 'preact';
import type { Bounds } from '../../../../shared/records/calibration/stored.ts';
import type { Content } from '../../../../shared/records/catalog/definitions.ts';
import { at, type Slot } from '../../draft.ts';
import { List, NumberInput, ShapeInput, TextInput } from '../../parts/inputs.tsx';

function orEmpty<T extends object>(slot: Slot<T | undefined>): Slot<T> {
  return { ...slot, value: slot.value ?? ({} as T) };
}

export function CalibrationFields({ quantity }: { quantity: Slot<Content<'quantity'>> }): JSX.Element {
  const limits = orEmpty(at(quantity, 'limits'));
  const { terms, limits: given } = quantity.value;
  return (
    <>
      <div class="controls">
        <TextInput label="Equation" hint="For people to read" slot={at(quantity, 'equation')} />
        <NumberInput
          whole
          label="Valid for days"
          hint="Blank for no expiry"
          slot={at(quantity, 'valid_days')}
        />
        <NumberInput
          label="Tolerance of points"
          hint="In the quantity’s unit"
          slot={at(quantity, 'tolerance')}
        />
      </div>
      {(!terms?.length || given) && (
        <div class="controls">
          <Range of=" coefficient" slot={orEmpty(at(limits, 'coefficient'))} />
          <Range of=" offset" slot={orEmpty(at(limits, 'offset'))} />
        </div>
      )}
      <List
        legend="Terms, for a set in place of a coefficient and an offset"
        noun="term"
        slot={at(quantity, 'terms')}
        blank={{}}
      >
        {(term) => (
          <>
            <TextInput required label="Name" slot={at(term, 'name')} />
            <ShapeInput label="Shape" slot={at(term, 'shape')} />
            <TextInput label="Unit" slot={at(term, 'unit')} />
            <Range slot={term} />
          </>
        )}
      </List>
    </>
  );
}

function Range<T extends Bounds>({ of = '', slot }: { of?: string; slot: Slot<T> }): JSX.Element {
  return (
    <>
      <NumberInput label={`Minimum${of}`} slot={at(slot, 'min')} />
      <NumberInput label={`Maximum${of}`} slot={at(slot, 'max')} />
    </>
  );
}
