import { MAX_TOGETHER } from '../../functions/catalog/publish-catalog.ts';
import { MAX_JSON_BYTES } from '../../shared/http/body.ts';
import { apiFromEnvironment, type ApiClient } from '../api-client.ts';
import { safeText } from '../terminal.ts';
import { readCatalogFile } from './catalog-file.ts';
import { planPublications, type Step } from './plan.ts';
import { reportFailingStock } from './report-stock.ts';

export interface ApplyOptions {
  dryRun?: boolean;
  encoding?: string;
}

/** The body of POST /catalog. */
function requestOf(steps: Step[]): Record<string, object[]> {
  const request: Record<string, object[]> = {};
  for (const { declared, id, body } of steps.map(({ entry }) => entry)) {
    (request[declared.section] ??= []).push({ [declared.idField]: id, ...body });
  }
  return request;
}

/** One request if all fit. Otherwise one for each, but a test that a type limits stays with the types. */
function inRequests(steps: Step[]): Step[][] {
  const request = requestOf(steps);
  const fits =
    Object.values(request).every(({ length }) => length <= MAX_TOGETHER) &&
    Buffer.byteLength(JSON.stringify(request)) <= MAX_JSON_BYTES;
  const isType = ({ entry }: Step): boolean => entry.declared.kind === 'device_type';
  const areTied = steps.some(isType) && steps.some(({ isLimited }) => isLimited);
  const together = new Set(steps.filter((step) => fits || (areTied && (step.isLimited || isType(step)))));
  const alone = steps.filter((step) => !together.has(step)).map((step) => [step]);
  return together.size > 0 ? [...alone, [...together]] : alone;
}

/** The version that each step's definition has afterwards. */
async function publish(api: ApiClient, steps: Step[]): Promise<number[]> {
  const answer = await api.json<Record<string, { version: number }[]>>('POST', '/catalog', {
    body: requestOf(steps),
  });
  return steps.map(({ entry }) => answer[entry.declared.section]!.shift()!.version);
}

function outcomeOf({ version, changes }: Step): 'created' | 'updated' | 'unchanged' {
  return version === 0 ? 'created' : changes.length > 0 ? 'updated' : 'unchanged';
}

/** Publishes what differs, and prints each change once it is made. Running it again finishes a cut-off run. */
export async function applyCatalog(file: string, { dryRun, encoding }: ApplyOptions): Promise<void> {
  const entries = await readCatalogFile(file, encoding);
  const api = apiFromEnvironment();
  const { steps: plan, tightened } = await planPublications(api, entries);

  for (const steps of inRequests(plan.filter((step) => outcomeOf(step) !== 'unchanged'))) {
    const versions = dryRun ? steps.map(({ version }) => version + 1) : await publish(api, steps);
    steps.forEach((step, index) => {
      const heading = `${outcomeOf(step)} ${step.entry.declared.section}/${step.entry.id} (version ${versions[index]})`;
      console.log([heading, ...step.changes.map((change) => `  ${change}`)].map(safeText).join('\n'));
    });
  }
  if (dryRun) await reportFailingStock(api, tightened);
  const counts = { created: 0, updated: 0, unchanged: 0 };
  for (const step of plan) counts[outcomeOf(step)]++;
  const summary = Object.entries(counts).map(([outcome, count]) => `${count} ${outcome}`);
  console.log(`${summary.join(', ')}.${dryRun ? ' This was a dry run: nothing was published.' : ''}`);
}
