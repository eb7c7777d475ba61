import type { JSX } from 'preact';

interface Props {
  legend: string;
  /** The form's `list(name)` gives the values that are ticked. */
  name: string;
  options: [value: string | number, label: string][];
}

export function Checkboxes({ legend, name, options }: Props): JSX.Element | null {
  if (options.length === 0) return null;
  return (
    <fieldset>
      <legend>{legend}</legend>
      {options.map(([value, label]) => (
        <label key={value}>
          <input type="checkbox" name={name} value={value} /> {label}
        </label>
      ))}
    </fieldset>
  );
}
