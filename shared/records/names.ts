import { distance } from 'fastest-levenshtein';

const PRINTABLE_ASCII = /^[ -~]*$/;

/**
 * The form in which two spellings of one name are equal. Devices are stored under it, so it never changes.
 * Lower-casing first joins letters that share a capital, such as ß and ẞ.
 */
export function foldCase(name: string): string {
  // For ASCII the other steps change nothing, and they take most of the time.
  if (PRINTABLE_ASCII.test(name)) return name.toUpperCase();
  return name.normalize('NFC').toLowerCase().toUpperCase();
}

/** A sentence, with a leading space, that offers the nearest known name; empty if none is near. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const wanted = foldCase(name.slice(0, 200));
  let nearest = '';
  let least = Math.max(2, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of known) {
    const edits = distance(wanted, foldCase(candidate));
    if (edits < least) [nearest, least] = [candidate, edits];
  }
  return nearest ? ` Did you mean "${nearest}"?` : '';
}

const MOST_LISTED = 20;

export function listed(names: string[]): string {
  const more = names.length - MOST_LISTED;
  return names.slice(0, MOST_LISTED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** Orders by code unit, which is the same in every locale, and is time order for stored times. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
