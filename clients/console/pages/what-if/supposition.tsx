// What is supposed: other limits, or an instrument that read wrong. It is kept in the address.
import type { JSX } from 'preact';
import type { MeasurementDefinition } from '../../../../shared/records/results/measurement.ts';
import { limitsText, valueText } from '../../format.ts';
import { Field, InputFilter } from '../../parts/filters.tsx';
import { Card } from '../../parts/page.tsx';
import { currentRoute, href, refine, type Query } from '../../route.ts';
import { timeText } from '../../time.ts';

function isAboutInstrument({ suppose, equipment, offset, gain }: Query): boolean {
  return suppose ? suppose === 'instrument' : Boolean(equipment ?? offset ?? gain);
}

/** The supposition as the API takes it. Undefined until the address holds a whole one. */
export function supposedIn(query: Query): Query | undefined {
  const { min, max, equipment, offset, gain, unit, from, to } = query;
  if (!isAboutInstrument(query)) return (min ?? max) ? { min, max, unit, from, to } : undefined;
  return equipment && (offset ?? gain) ? { equipment, offset, gain, unit, from, to } : undefined;
}

/** The supposition as a sentence, which is also the reason offered for a hold. */
export function suppositionText(asked: Query, unit: string | null): string {
  const { test_id, name, min, max, equipment, offset, gain, from, to, tz } = asked;
  const when = (bound: string): string => (bound.includes('T') ? timeText(bound) : bound);
  const period = `${from ? ` from ${when(from)}` : ''}${to ? ` to ${when(to)}` : ''}${(from ?? to) ? ` (${tz})` : ''}`;
  const inUnit = (number: string): string => valueText(number, unit ?? undefined);
  if (!equipment) {
    const limits = [min && `a minimum of ${inUnit(min)}`, max && `a maximum of ${inUnit(max)}`];
    return `${name} of test ${test_id} is judged by ${limits.filter(Boolean).join(' and ')}${period}.`;
  }
  const added = offset ? ` ${offset.startsWith('-') ? '−' : '+'} ${inUnit(offset.replace(/^[+-]/, ''))}` : '';
  return `The true ${name} of test ${test_id} is ${gain ? `${gain} × ` : ''}the reading of ${equipment}${added}${period}.`;
}

export function SuppositionForm({
  query,
  rule,
}: {
  query: Query;
  rule?: MeasurementDefinition;
}): JSX.Element {
  const isInstrument = isAboutInstrument(query);
  const unit = query.unit ?? rule?.unit;
  const inUnit = unit ? ` (${unit})` : '';
  // The test's limits are no hint for numbers in another unit.
  const hints = unit === rule?.unit ? rule : undefined;
  const tab = (suppose: string, label: string, isChosen: boolean): JSX.Element => (
    <a href={href(currentRoute().segments, { ...query, suppose })} aria-current={isChosen || undefined}>
      {label}
    </a>
  );
  const input = (label: string, name: string, placeholder?: string | number): JSX.Element => (
    <Field key={`${name} ${query[name]}`} label={label}>
      <input
        name={name}
        size={12}
        defaultValue={query[name]}
        placeholder={placeholder?.toString()}
        required={name === 'equipment'}
      />
    </Field>
  );

  function submit(event: Event): void {
    event.preventDefault();
    const fields = [...new FormData(event.currentTarget as HTMLFormElement)] as [string, string][];
    refine(Object.fromEntries(fields.map(([name, typed]) => [name, typed.trim().replaceAll('−', '-')])));
  }

  return (
    <Card
      title="Suppose"
      actions={
        <nav class="tabs" aria-label="Supposition">
          {tab('limits', 'Other limits', !isInstrument)}
          {tab('instrument', 'An instrument’s error', isInstrument)}
        </nav>
      }
    >
      <form class="padded" onSubmit={submit}>
        <div class="filters">
          {isInstrument
            ? [
                input('Instrument', 'equipment'),
                input(`Offset${inUnit}`, 'offset', 0),
                input('Gain', 'gain', 1),
              ]
            : [input(`Minimum${inUnit}`, 'min', hints?.min), input(`Maximum${inUnit}`, 'max', hints?.max)]}
          <InputFilter key="from" date label="From" name="from" />
          <InputFilter key="to" date label="To" name="to" />
          <button class="primary">Judge again</button>
        </div>
        <p class="muted">
          {isInstrument
            ? 'The true value is gain × reading + offset, so an instrument that reads high has a negative offset. A signal only estimates it: check the instrument against a reference.'
            : `${rule && (rule.min ?? rule.max) !== undefined ? `The test’s limits are ${limitsText(rule)}. ` : ''}A limit that is left empty stays as it was.`}
        </p>
      </form>
    </Card>
  );
}
