import { MongoServerError, type Db, type Document } from 'mongodb';
import { createStore } from '../../shared/store/database/store.ts';
import { devices } from '../../shared/store/devices/documents.ts';
import { COLLECTIONS } from '../../shared/store/schema/collections.ts';
import { explain, isQuery } from '../../shared/store/schema/explain.ts';
import { invalidDocuments, planSteps } from '../../shared/store/schema/plan.ts';
import { readSchemaState, schemaProblem } from '../../shared/store/schema/version.ts';
import { CommandError, messageOf } from '../command-error.ts';
import { withDatabase } from '../open-database.ts';
import { safeText } from '../terminal.ts';
import { mainQueries } from './main-queries.ts';
import { adviseUser } from './needed-user.ts';

/** Unauthorized, CommandNotFound, CommandNotSupported, and Atlas's own refusal. */
const REFUSED = new Set<unknown>([13, 59, 115, 8000]);

type Line = [verdict: 'ok' | 'PROBLEM' | 'skipped', text: string];

function verdictOn(subject: string, problems: string[]): Line[] {
  return problems.length === 0 ? [['ok', subject]] : problems.map((problem) => ['PROBLEM', problem]);
}

async function* checkSchema(db: Db): AsyncGenerator<Line> {
  const state = await readSchemaState(db);
  const problem = schemaProblem(state);
  yield problem ? ['PROBLEM', problem] : ['ok', `schema version ${state.version}`];
  const steps = (await planSteps(db, COLLECTIONS)).map(
    ({ description }) => `"qc-ledger migrate" must ${description}`,
  );
  yield* verdictOn('validators and indexes are as declared', steps);
  for (const spec of COLLECTIONS) {
    yield* verdictOn(`every document of ${spec.name} passes its validator`, await invalidDocuments(db, spec));
  }
}

async function* checkStorage(db: Db, full?: boolean): AsyncGenerator<Line> {
  if (!full) return yield ['skipped', "MongoDB's validate locks each collection, so it needs --full"];
  for (const { name } of COLLECTIONS) {
    try {
      const { valid, errors } = await db.command({ validate: name, full: true });
      yield* verdictOn(`validate ${name}`, valid ? [] : [`validate ${name}: ${errors.join(' ')}`]);
    } catch (error) {
      if (!(error instanceof MongoServerError)) throw error;
      if (!REFUSED.has(error.code)) yield ['PROBLEM', `validate ${name}: ${error.message}`];
      else
        return yield [
          'skipped',
          "validate is refused: it needs the migrator's login, and Atlas Free and Flex allow it to nobody",
        ];
    }
  }
}

/** Runs each query as the service does, and explains the very commands that the driver sent. */
async function* checkPlans(db: Db): AsyncGenerator<Line> {
  const sample = (await devices(db).findOne()) ?? undefined;
  const sent: Document[] = [];
  db.client.on('commandStarted', ({ command }) => isQuery(command) && sent.push(command));
  for (const [name, run] of Object.entries(mainQueries(createStore(db.client, db), sample))) {
    try {
      sent.length = 0;
      await run();
      const plans = await Promise.all(sent.map((command) => explain(db, command)));
      const isSlow = plans.some(({ scansCollection, sortsInMemory }) => scansCollection || sortsInMemory);
      const indexes = [...new Set(plans.flatMap((plan) => plan.indexes))].join(', ');
      yield* verdictOn(
        `query of ${name}: ${indexes}`,
        isSlow ? [`the query of ${name} scans a collection or sorts in memory`] : [],
      );
    } catch (error) {
      yield ['PROBLEM', `the query of ${name} fails: ${messageOf(error).split('\n').at(-1)}`];
    }
  }
}

export function doctor({ full }: { full?: boolean }): Promise<void> {
  async function examine(db: Db): Promise<void> {
    let problems = 0;
    for (const check of [checkSchema(db), checkStorage(db, full), checkPlans(db)]) {
      for await (const [verdict, text] of check) {
        if (verdict === 'PROBLEM') problems += 1;
        console.log(`${verdict.padEnd(8)}${safeText(text)}`);
      }
    }
    if (problems > 0) throw new CommandError(`Problems in the database ${db.databaseName}: ${problems}.`);
    console.log(`The database ${db.databaseName} is in order.`);
  }
  return withDatabase(examine, { monitorCommands: true }).catch(adviseUser('migrator'));
}
