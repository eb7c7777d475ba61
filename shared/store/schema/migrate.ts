import { setTimeout as sleep } from 'node:timers/promises';
import { MongoServerError, type Db } from 'mongodb';
import { DEVICES } from '../devices/documents.ts';
import { KEYS, keys } from '../keys/keys.ts';
import { COLLECTIONS } from './collections.ts';
import { CLOSED_KEY, OLDER_KEY, fenceSteps, tryRights, type FenceOptions } from './fence.ts';
import { awaitBuilds, planSteps, type Step } from './plan.ts';
import { MIGRATION_PROGRESS, loadProgress, type Progress, type ProgressOptions } from './progress.ts';
import { MigrationRefused, MigrationUnfinished } from './stops.ts';
import { OLDER_DEVICE, refoldStep, type RefoldOptions } from './upgrade/refold-devices.ts';
import {
  SCHEMA,
  SCHEMA_VERSION,
  isCurrent,
  readSchemaState,
  schema,
  schemaProblem,
  type SchemaState,
} from './version.ts';

/** What another migration causes by making the same collection or index at the same moment. */
const OVERTAKEN = new Set<unknown>([27, 48, 68, 112, 117, 276, 11000, 12586, 12587]);
const PASSES = 50;

const BEFORE_FENCE = COLLECTIONS.filter(({ name }) => [MIGRATION_PROGRESS, SCHEMA, KEYS].includes(name));
const BEHIND_FENCE = COLLECTIONS.filter((spec) => !BEFORE_FENCE.includes(spec));
const REWRITTEN = { [DEVICES]: OLDER_DEVICE, [KEYS]: OLDER_KEY };

export type MigrationOptions = ProgressOptions & FenceOptions & RefoldOptions;

/**
 * Brings collections, validators, indexes and documents to what this release declares, and returns the steps
 * that it took. It needs no lock: each step is safe to repeat, and nothing is served until the last is done.
 * Throws `MigrationUnfinished` at the deadline, if it was given one.
 */
export async function migrate(db: Db, options: MigrationOptions = {}): Promise<string[]> {
  const taken: string[] = [];
  for (let pass = 1; ; pass += 1) {
    try {
      await migrateOnce(db, options, taken);
      return taken;
    } catch (error) {
      if (!(error instanceof MongoServerError && OVERTAKEN.has(error.code)) || pass === PASSES) throw error;
      await sleep(Math.random() * 100 * pass);
    }
  }
}

async function migrateOnce(db: Db, options: MigrationOptions, taken: string[]): Promise<void> {
  const { dryRun } = options;
  const state = await readSchemaState(db);
  const problem = schemaProblem(state);
  if (state.version > SCHEMA_VERSION) throw new MigrationRefused(problem);
  const isUpgrade = await holdsOlderFormat(db, state);
  const steps = isUpgrade ? await planUpgrade(db, options) : await planSteps(db, COLLECTIONS);
  const progress = await loadProgress(db, options);
  if (isUpgrade && !dryRun) await tryRights(db);
  await refuseObstacles(steps, progress);

  if (!dryRun) await awaitBuilds(db, COLLECTIONS, progress);
  for (const step of steps) {
    await (dryRun ? step.rehearse?.(progress) : step.run(progress));
    if (!taken.includes(step.description)) taken.push(step.description);
  }
  if (problem) {
    if (!dryRun) await recordVersion(db);
    taken.push(`record schema version ${SCHEMA_VERSION}`);
  }
  await progress.clear();
}

async function holdsOlderFormat(db: Db, state: SchemaState): Promise<boolean> {
  // A ledger with no device yet may still get one before its release is shut out.
  if (state.version > 0 && !isCurrent(state)) return true;
  if (await keys(db).findOne({ $or: [OLDER_KEY, CLOSED_KEY] })) return true;
  return state.version === 0 && (await db.collection(DEVICES).findOne(OLDER_DEVICE)) !== null;
}

async function planUpgrade(db: Db, options: MigrationOptions): Promise<Step[]> {
  const fence = fenceSteps(db, COLLECTIONS.find(({ name }) => name === KEYS)!.validator, options);
  return [
    ...(await planSteps(db, BEFORE_FENCE, REWRITTEN)),
    fence.close,
    // The validators come before the documents: they stop an older release's commands, which use no API key.
    ...(await planSteps(db, BEHIND_FENCE, REWRITTEN)),
    refoldStep(db, options),
    fence.open,
  ];
}

/** If a newer release has begun its migration meanwhile, this fails as a duplicate, and the next pass refuses. */
async function recordVersion(db: Db): Promise<void> {
  await schema(db).replaceOne(
    { _id: 'schema', version: { $lte: SCHEMA_VERSION } },
    { version: SCHEMA_VERSION },
    { upsert: true },
  );
}

async function refuseObstacles(steps: Step[], progress: Progress): Promise<void> {
  const obstacles: string[] = [];
  try {
    for (const step of steps) obstacles.push(...(await step.obstacles(progress)));
  } catch (error) {
    if (!(error instanceof MigrationUnfinished) || obstacles.length === 0) throw error;
  }
  if (obstacles.length === 0) return;
  // Mending may touch documents that the scans have passed.
  await progress.clear();
  const heading = 'Nothing was changed, because of these stored documents. Mend them, then migrate again:';
  throw new MigrationRefused([heading, ...obstacles].join('\n  '));
}
