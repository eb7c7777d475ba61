import { BULK_KINDS } from '../../functions/catalog/kinds.ts';
import { idOf, latestOf, type Catalog, type Id } from '../../shared/records/catalog/catalog.ts';
import { versionAt } from '../../shared/records/catalog/versions.ts';
import type { Definitions, Kind } from '../../shared/records/catalog/definitions.ts';
import { heldCatalog, type HeldCatalog } from '../../shared/records/catalog/held-catalog.ts';
import { checkTypeLimits } from '../../shared/records/catalog/type-limits.ts';
import {
  tightenedLimits,
  type LimitingDefinitions,
  type TightenedLimit,
} from '../../shared/records/quality/tightened-limits.ts';
import { Refusal } from '../../shared/records/refusal.ts';
import type { ApiClient } from '../api-client.ts';
import { refuseFile, type Entry } from './catalog-file.ts';
import { differences } from './differences.ts';

export interface Step {
  entry: Entry;
  /** The latest published version, or 0 if there is none. */
  version: number;
  changes: string[];
  /** It is a test that a published type limits, so it may have to change together with that type. */
  isLimited: boolean;
}

export interface Plan {
  steps: Step[];
  tightened: TightenedLimit[];
}

type Definition = Definitions[Kind];

/** The rules for publishing read only the latest version and the count, so the latest stands for all. */
async function fetchLatest(api: ApiClient): Promise<Catalog> {
  const catalog = heldCatalog();
  for (const { section, kind } of BULK_KINDS) {
    for await (const latest of api.items<Definition>(`/${section}`, section, { query: { limit: 500 } })) {
      for (let version = 1; version <= latest.version; version++) catalog.add(kind, { ...latest, version });
    }
  }
  return catalog;
}

function tryOut(draft: HeldCatalog, entry: Entry, limitedTests: Set<Id>): Step {
  const { kind } = entry.declared;
  const content = entry.declared.content(draft, entry.id, entry.body);
  const id = idOf(kind, content);
  const versions = draft[kind].get(id);
  const latest = versions && versionAt<Definition>(versions);
  const version = latest?.version ?? 0;
  const next = {
    version,
    published_at: latest?.published_at,
    published_by: latest?.published_by,
    ...content,
  };
  const changes = latest ? differences(latest, next) : [];
  if (!latest || changes.length > 0) {
    draft.add(kind, { ...next, version: version + 1 } as Definition);
  }
  return { entry, version, changes, isLimited: kind === 'test' && limitedTests.has(id) };
}

/**
 * What publishing the entries would do. A version cannot be taken back, so the service's own rules are
 * run on all of them first: a file with one bad entry publishes nothing.
 */
export async function planPublications(api: ApiClient, entries: Entry[]): Promise<Plan> {
  const before = await fetchLatest(api);
  const draft = heldCatalog(before);
  const requirements = latestOf(before, 'device_type').flatMap(({ required_tests }) => required_tests);
  const limitedTests = new Set(
    requirements.filter(({ limits }) => limits?.length).map(({ test_id }) => test_id),
  );

  const steps: Step[] = [];
  const problems: string[] = [];
  function check(prefix: string, rule: () => void): void {
    try {
      rule();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      problems.push(prefix + error.message);
    }
  }
  for (const entry of entries)
    check(`${entry.place}: `, () => steps.push(tryOut(draft, entry, limitedTests)));
  if (problems.length === 0) check('', () => checkTypeLimits(before, draft));
  if (problems.length > 0) throw refuseFile(problems);
  return { steps, tightened: tightenedLimits(limitingDefinitions(before), limitingDefinitions(draft)) };
}

function limitingDefinitions(catalog: Catalog): LimitingDefinitions {
  return {
    tests: latestOf(catalog, 'test'),
    deviceTypes: latestOf(catalog, 'device_type'),
    quantities: latestOf(catalog, 'quantity'),
  };
}
