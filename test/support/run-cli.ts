import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { LocalSettings } from '../../cli/serve/local-settings.ts';

export const CLI = fileURLToPath(new URL('../../dist/qc-ledger.js', import.meta.url));

export interface CliResult {
  /** Null if a signal ended it. */
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface RunningCli {
  child: ChildProcess;
  finished: Promise<CliResult>;
  /** Waits until either output matches. Rejects if the command ends first. */
  printed(pattern: RegExp): Promise<void>;
}

export interface RunningServe extends RunningCli {
  dataDir: string;
  local: LocalSettings;
  /** Signals the server and waits for its end. The data stays. */
  stop(signal?: NodeJS.Signals): Promise<CliResult>;
  /** Stops the server and deletes its data. */
  remove(): Promise<void>;
}

/** Starts the built command. A developer's own service and database are hidden from it. */
export function spawnCli(args: string[], env: NodeJS.ProcessEnv = {}, cwd?: string): RunningCli {
  const hidden = { QC_URL: undefined, QC_API_KEY: undefined, MONGODB_URI: undefined };
  const child = spawn(process.execPath, [CLI, ...args], {
    // Node parses extra certificates at every start, which for a system's bundle doubles the time.
    env: { ...process.env, ...hidden, NODE_EXTRA_CA_CERTS: undefined, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    cwd,
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text: string) => (output[name] += text));
  }
  const finished = once(child, 'close').then(() => ({ code: child.exitCode, ...output }));

  function printed(pattern: RegExp): Promise<void> {
    return new Promise((resolve, reject) => {
      const look = (): unknown => pattern.test(output.stdout + output.stderr) && resolve();
      child.stdout.on('data', look);
      child.stderr.on('data', look);
      look();
      void finished.then(() => reject(new Error(`It ended without printing ${pattern}:\n${output.stderr}`)));
    });
  }
  return { child, finished, printed };
}

export function runCli(args: string[], env?: NodeJS.ProcessEnv, cwd?: string): Promise<CliResult> {
  return spawnCli(args, env, cwd).finished;
}

export function scratchDirectory(): Promise<string> {
  return mkdtemp(join(tmpdir(), 'qc-ledger-test-'));
}

export interface ServeSetting {
  /** Such as `--empty`. */
  args?: string[];
  /** With MONGODB_URI, it starts no mongod of its own. */
  env?: NodeJS.ProcessEnv;
  dataDir?: string;
}

/** Runs `qc-ledger serve` on a free port, and waits until it is ready. */
export async function startServe(setting: ServeSetting = {}): Promise<RunningServe> {
  const dataDir = setting.dataDir ?? (await scratchDirectory());
  const cli = spawnCli(['serve', '--data', dataDir, '--port', '0', ...(setting.args ?? [])], setting.env);
  await cli.printed(/Ctrl-C/);
  const stop = (signal: NodeJS.Signals = 'SIGINT'): Promise<CliResult> => {
    cli.child.kill(signal);
    return cli.finished;
  };
  return {
    ...cli,
    dataDir,
    local: JSON.parse(await readFile(join(dataDir, 'local.json'), 'utf8')),
    stop,
    async remove() {
      await stop();
      await rm(dataDir, { recursive: true, force: true });
    },
  };
}

/** The URI of a new database in the replica set that the whole test run shares. */
export function newDatabaseUri(): string {
  return process.env.QC_TEST_MONGODB_URI!.replace('/?', `/cli_${crypto.randomUUID().slice(0, 8)}?`);
}
