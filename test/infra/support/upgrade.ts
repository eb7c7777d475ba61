// A released commit's deployment beside this one's, and CloudFormation's way between them.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdtemp, readFile, readdir, rename, rm, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual, promisify } from 'node:util';
import { createRouter } from '../../../shared/http/router.ts';
import { releasedTree, type ReleasedFormat } from '../../support/released-tree.ts';
import { scratchDirectory } from '../../support/run-cli.ts';
import { standIn } from './stand-in.ts';
import { readTemplate, type Resource } from './template.ts';

async function synthesiseTree(cwd: string, CDK_OUTDIR: string) {
  const { context } = JSON.parse(await readFile(join(cwd, 'cdk.json'), 'utf8'));
  const env = { PATH: process.env.PATH, CDK_OUTDIR, CDK_CONTEXT_JSON: JSON.stringify(context) };
  await promisify(execFile)(process.execPath, ['--import', 'tsx', 'infra/app.ts'], {
    cwd,
    env: { ...env, AWS_EC2_METADATA_DISABLED: 'true' },
  });
}

/** Made once on a machine, like the tree that holds it. */
async function releasedAssembly(format: ReleasedFormat) {
  const tree = await releasedTree(format);
  const assembly = join(tree, 'assembly');
  if (existsSync(assembly)) return assembly;
  const scratch = await mkdtemp(`${assembly}-`);
  await synthesiseTree(tree, scratch);
  await rename(scratch, assembly).catch(() => rm(scratch, { recursive: true }));
  return assembly;
}

/** The routes of the first release, which every later one has too. */
export async function firstRoutes() {
  return readTemplate(await releasedAssembly(1), 'QcLedgerApi')
    .routes()
    .map(({ route }) => route);
}

/** This release's data stack, which an upgrade deploys first, with the API stack of either release. */
export async function bothReleases(format: ReleasedFormat) {
  const assembly = await scratchDirectory();
  const [older] = await Promise.all([releasedAssembly(format), synthesiseTree('.', assembly)]);
  for (const name of await readdir(older))
    if (name.startsWith('asset.') && !existsSync(join(assembly, name)))
      await symlink(join(older, name), join(assembly, name));
  const aws = await standIn(assembly);

  function release(api, invoke: (lambda: Resource, event: object) => Promise<object>) {
    const routes = api.routes().map(({ route, handler }) => {
      const [method, path] = route.split(' ');
      return { route, method, path, handler };
    });
    const [migration] = api.ofType('Custom::Migration');
    const { Variables } = api.target(migration.Properties.ServiceToken).Properties.Environment;

    /** What CDK's provider does with a request. */
    async function provide(RequestType: string) {
      const request = { RequestType, ...(RequestType !== 'Create' && { PhysicalResourceId: 'id' }) };
      const first = await invoke(api.target(Variables.USER_ON_EVENT_FUNCTION_ARN), request);
      const poll = { ...request, ...first, PhysicalResourceId: 'id' };
      for (const polled = Variables.USER_IS_COMPLETE_FUNCTION_ARN; polled;) {
        const answer = await invoke(api.target(polled), poll);
        if (answer.IsComplete) return { ...poll, ...answer };
      }
      return poll;
    }
    return {
      api,
      migration,
      provide,
      route: createRouter(
        routes,
        ({ handler }) =>
          (event) =>
            invoke(handler, event),
      ),
      seal: () => invoke(api.lambda('SealerFunction'), {}),
    };
  }
  // The stand-in keeps a container for each id, and finds a function's grants by the start of its id.
  const released = release(readTemplate(older, 'QcLedgerApi'), (lambda, event) =>
    aws.invoke({ ...lambda, id: lambda.id.slice(0, -1) }, event),
  );
  const present = release(aws.api, aws.invoke);

  /** Once `to`'s functions are in place. A resource that only `from` has is deleted by `to`'s provider. */
  async function moveStack(from, to, isRollback = false) {
    if (from.migration.id === to.migration.id) {
      if (!isDeepStrictEqual(from.migration.Properties, to.migration.Properties)) await to.provide('Update');
      return;
    }
    // An update deletes nothing until it has succeeded, so a rollback finds the older resource still there.
    if (!isRollback) await to.provide('Create');
    await to.provide('Delete');
  }

  return {
    aws,
    released,
    present,
    upgrade: () => moveStack(released, present),
    rollBack: () => moveStack(present, released, true),
    releasedData: readTemplate(older, 'QcLedgerData'),
    presentData: readTemplate(assembly, 'QcLedgerData'),
    async stop() {
      await aws.stop();
      await rm(assembly, { recursive: true });
    },
  };
}
