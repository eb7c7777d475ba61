// A released commit, installed and built by its own lockfile and scripts, to run beside the working tree.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { cacheDirectory } from '../../cli/mongod/binary-cache.ts';

/** The commit that released each format. */
export const RELEASED_COMMITS = { 1: '0b0001c', 2: '5f9c55e' };
export type ReleasedFormat = keyof typeof RELEASED_COMMITS;

const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));

async function run(cwd: string, command: string, ...args: string[]): Promise<void> {
  await promisify(execFile)(command, args, { cwd });
}

/** A shallow clone or an archive does not. One that has the first release has the later ones. */
export function hasReleasedCommit(): Promise<boolean> {
  return run(REPOSITORY, 'git', 'cat-file', '-e', RELEASED_COMMITS[1]).then(
    () => true,
    () => false,
  );
}

async function exportAndBuild(commit: string, tree: string): Promise<void> {
  const archive = join(tree, 'source.tar');
  await run(REPOSITORY, 'git', 'archive', '--output', archive, commit).catch((cause: Error) => {
    const cure =
      'It takes git and a clone with its history: `git fetch --unshallow` completes a shallow one.';
    throw new Error(`The released commit ${commit} could not be exported. ${cure}`, { cause });
  });
  await run(tree, 'tar', '-xf', archive);
  await rm(archive);
  await run(tree, 'npm', 'ci', '--include=dev', '--ignore-scripts', '--prefer-offline');
  await run(tree, process.execPath, 'scripts/build.mjs');
}

/**
 * The folder of a released tree, with its own `node_modules` and `dist`. Only the first call on a machine
 * builds it. It enters the cache by one rename, so callers that race, or are killed, leave no partial tree.
 */
export async function releasedTree(format: ReleasedFormat): Promise<string> {
  const commit = RELEASED_COMMITS[format];
  const cache = dirname(cacheDirectory(process.env));
  const tree = join(cache, `released-${commit}`);
  if (existsSync(tree)) return tree;
  await mkdir(cache, { recursive: true });
  const scratch = await mkdtemp(join(cache, '.released-'));
  try {
    await exportAndBuild(commit, scratch);
    await rename(scratch, tree).catch((error: unknown) => {
      if (!existsSync(tree)) throw error;
    });
    return tree;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
