// A profile for each set of headings keeps the options that its tables needed, and names their test if they do not.
import { parse } from 'node:path';
import { withProfile } from '../../../shared/formats/profiles.ts';
import { oneLine } from '../../../shared/records/text.ts';
import { plainName } from '../../../shared/formats/results/measurements.ts';
import { nameKey } from '../../../shared/formats/results/match-test.ts';
import type { Run } from '../../../shared/formats/run.ts';
import { foldCase } from '../../../shared/records/names.ts';
import { Refusal } from '../../../shared/records/refusal.ts';
import { withoutBlanks, type ImportQuery } from '../import-query.ts';
import { readWhole, type Profile } from '../table-parts.ts';
import type { FileRuns } from './read-runs.ts';

export interface DraftedProfile {
  /** Its entry in a catalogue file. */
  entry: Profile;
  files: FileRuns[];
  /** The test of its tables is this profile's to name. */
  namesTest: boolean;
}

export function testNameOf({ testNames }: Run): string | undefined {
  return testNames.find((name) => nameKey(name) !== '');
}

export function namesNoTest(run: Run, { query }: FileRuns): boolean {
  return (run.testId ?? query.test_id ?? testNameOf(run)) === undefined;
}

/** A profile that the ledger has is drafted again only to give it a test. */
export function draftProfiles(
  files: FileRuns[],
  existing: Profile[],
  newTestId: () => number,
): DraftedProfile[] {
  const taken = new Set(existing.map(({ name }) => foldCase(name)));
  const tests: { id: number; names: Set<string> }[] = [];

  /** Tables that share half of their measurements are one test, to which a column was added. */
  function testOf(runs: Run[]): number {
    const names = new Set(runs.flatMap(({ readings }) => readings.map((each) => foldCase(plainName(each)))));
    const alike = tests.find((test) => {
      const shared = [...names].filter((name) => test.names.has(name)).length;
      return shared > 0 && 2 * shared >= names.size + test.names.size - shared;
    });
    return (alike ?? tests[tests.push({ id: newTestId(), names }) - 1]!).id;
  }

  return groupsOf(files).flatMap((group) => {
    const { file, query, headings, profile } = group[0]!;
    const nameless = group.flatMap((each) => each.runs.filter((run) => namesNoTest(run, each)));
    // A profile's test would override the names that the group's other runs give theirs.
    const isNamed = group.some(({ runs }) => runs.some((run) => !run.testId && testNameOf(run)));
    const namesTest = nameless.length > 0 && !isNamed;
    const stored = existing.find(({ name }) => name === profile);
    if (stored && !namesTest) return [];
    const base = stored
      ? {
          name: stored.name,
          description: stored.description,
          headings: stored.headings,
          ...keptOptions(stored),
        }
      : { name: freeName(parse(file.path).name, taken), headings, ...keptOptions(query) };
    const entry = withoutBlanks({ ...base, ...(namesTest && { test_id: testOf(nameless) }) }) as Profile;
    return { entry, files: group, namesTest };
  });
}

/** The files whose headings would not choose their drafted profile, as when two fit equally well. */
export async function strayFiles(
  drafted: DraftedProfile[],
  existing: Profile[],
  given: ImportQuery,
): Promise<{ path: string; profile: string }[]> {
  const all = [
    ...new Map([...existing, ...drafted.map(({ entry }) => entry)].map((each) => [each.name, each])).values(),
  ];
  const strays = [];
  for (const { entry, files } of drafted) {
    for (const { file } of files) {
      const chosen = await withProfile(await readWhole(file), all, given).catch((error: unknown) => {
        if (!(error instanceof Refusal)) throw error;
      });
      if (chosen?.profile !== entry.name) strays.push({ path: file.path, profile: entry.name });
    }
  }
  return strays;
}

function groupsOf(files: FileRuns[]): FileRuns[][] {
  const groups = new Map<string, FileRuns[]>();
  for (const file of files) {
    // Every quantity's long table has the same headings, so a profile would take in the others'.
    if (!file.headings?.length || file.sets.length > 0) continue;
    const key = JSON.stringify(file.profile ?? file.headings.map(foldCase).sort());
    if (groups.has(key)) groups.get(key)!.push(file);
    else groups.set(key, [file]);
  }
  return [...groups.values()];
}

function keptOptions(options: ImportQuery | Profile): Partial<Profile> {
  const { columns, test_id, device_type, operator, tz, date_order, decimal, encoding } = options;
  const { header_row, sheet, pass, fail } = options;
  const table = { columns, header_row, sheet, pass, fail };
  const { df, quantity } = options;
  return { test_id, df, quantity, device_type, operator, tz, date_order, decimal, encoding, ...table };
}

/** The name, with a number if it is taken. It is taken from then on. */
export function freeName(wanted: string, taken: Set<string>): string {
  const stem = oneLine(wanted, 150).replace(/^\.*$/, 'table');
  let name = stem;
  for (let number = 2; taken.has(foldCase(name)); number++) name = `${stem} ${number}`;
  taken.add(foldCase(name));
  return name;
}
