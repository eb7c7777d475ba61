import type { Catalog } from '../../records/catalog/catalog.ts';
import { mapAndPrefetch } from '../../records/catalog/not-loaded.ts';
import { didYouMean, foldCase } from '../../records/names.ts';
import { Refusal } from '../../records/refusal.ts';
import { convertAll, quote } from '../problems.ts';
import type { Run } from '../run.ts';
import { drawDefinition } from './draw-definition.ts';
import { oneLine } from '../../records/text.ts';

const DRAFTING =
  "The console's Import page drafts a file's test, and `qc-ledger import FOLDER --device-type TYPE --draft-catalog catalog.yaml` all of a folder's.";

/** The test of each run: by the file's own id, else by `given`, else by name or alias. It invents none. */
export function matchTests(runs: Run[], catalog: Catalog, given?: number): number[] {
  let byName: Map<string, number[]> | undefined;
  const candidates = (run: Run): number[] => {
    const id = run.testId ?? given;
    if (id !== undefined) return catalog.test.has(id) ? [id] : [];
    return (
      run.testNames.map((name) => (byName ??= testsByName(catalog)).get(nameKey(name))).find(Boolean) ?? []
    );
  };

  const found = mapAndPrefetch(runs, candidates);
  const stranger = runs.find((_, index) => found[index]!.length === 0);
  if (stranger) throw unknownTest(stranger, runs, catalog, given);
  return convertAll(
    runs,
    ({ where }) => where,
    (_, index) => {
      const ids = found[index]!;
      if (ids.length === 1) return ids[0]!;
      const detail = `Tests ${ids.join(' and ')} both go by this run's name. Give test_id, or rename one of them.`;
      throw new Refusal(422, 'ambiguous_test', detail);
    },
  );
}

export function nameKey(name: string): string {
  return foldCase(oneLine(name, 500));
}

/** The ids of the tests that go by each `nameKey`. */
export function testsByName(catalog: Catalog): Map<string, number[]> {
  const byName = new Map<string, number[]>();
  for (const [id, { name, aliases = [] }] of catalog.test.list()) {
    for (const key of new Set([name, ...aliases].map(nameKey))) {
      byName.set(key, [...(byName.get(key) ?? []), Number(id)]);
    }
  }
  return byName;
}

function unknownTest(run: Run, runs: Run[], catalog: Catalog, given?: number): Refusal {
  const refuse = (code: string, message: string, extras = {}): Refusal =>
    new Refusal(422, code, `${message} ${DRAFTING}`, { errors: [{ field: run.where, message }], ...extras });
  const stated = run.testId ?? given;
  const name = run.testNames.find((each) => nameKey(each) !== '');
  if (stated === undefined && name === undefined) {
    return refuse(
      'test_needed',
      `The file names no test in ${run.where}. Give test_id. If it holds calibrations, give df.`,
    );
  }

  const goesByName = ({ testNames }: Run): boolean =>
    testNames.some((each) => nameKey(each) === nameKey(name!));
  const alike = runs.filter(
    (other) => (other.testId ?? given) === stated && (stated !== undefined || goesByName(other)),
  );
  let test_id = stated ?? 1;
  const numbered = new Set(stated === undefined ? runs.map(({ testId }) => testId) : []);
  while (catalog.test.list().has(test_id) || numbered.has(test_id)) test_id++;
  const publish = `publish this answer's "definition" with PUT /tests/${test_id}`;
  const known = [...catalog.test.list().values()].flatMap((test) => [test.name, ...(test.aliases ?? [])]);
  const message =
    stated === undefined
      ? `No test has the name or alias ${quote(name!)}.${didYouMean(name!, known)} Give test_id, add the alias to a test, or ${publish}.`
      : `There is no test ${stated}. Name one from GET /tests, or ${publish}.`;
  return refuse('unknown_test', message, {
    test_id,
    definition: drawDefinition(name ?? `Test ${test_id}`, alike),
  });
}
