import type { JSX } from 'preact';
import type { Quantity } from '../../../../shared/records/catalog/definitions.ts';
import { loadCatalog } from '../../catalog.ts';
import { at } from '../../draft.ts';
import { NumberInput, TextInput } from '../../parts/inputs.tsx';
import { Loaded } from '../../parts/states.tsx';
import { useLoad } from '../../use-load.ts';
import { quantityLines } from '../catalog/lines.ts';
import { CalibrationFields } from './calibration-fields.tsx';
import { FailingStockNotice } from './failing-stock.tsx';
import { Publisher } from './publisher.tsx';

interface Props {
  /** Without it, the user chooses a free one. */
  df?: number;
  onPublished: (quantity: Quantity) => void;
}

export function QuantityForm({ df, onPublished }: Props): JSX.Element {
  return (
    <Loaded load={useLoad(loadCatalog, [df])}>
      {({ quantities }) => (
        <Publisher
          kind="quantity"
          start={{
            df: df ?? (quantities.at(-1)?.df ?? 0) + 1,
            quantity: '',
            unit: '',
            ...quantities.find((each) => each.df === df),
          }}
          isNew={df === undefined}
          lines={quantityLines}
          consequences={(quantity) => <FailingStockNotice quantities={[quantity]} />}
          onPublished={onPublished}
        >
          {(draft) => {
            const unit = at(draft, 'unit');
            return (
              <>
                <div class="controls">
                  {df === undefined && (
                    <NumberInput whole required label="Data format" slot={at(draft, 'df')} />
                  )}
                  <TextInput required label="Quantity name" slot={at(draft, 'quantity')} />
                  <TextInput
                    label="Unit"
                    hint="Blank for a pure number"
                    slot={{ ...unit, set: (text) => unit.set(text ?? '') }}
                  />
                </div>
                <TextInput rows={2} label="Description" slot={at(draft, 'description')} />
                <CalibrationFields quantity={draft} />
              </>
            );
          }}
        </Publisher>
      )}
    </Loaded>
  );
}
