// Runs the tests of the deployed bundles with each container on Node 24, which is what Lambda runs.
// The npm package "node" goes into .venv/node-24: in node_modules, every npm script would take it for node.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const MAJOR = '24';
const ROOT = join(import.meta.dirname, '..');
const FOLDER = join(ROOT, `.venv/node-${MAJOR}`);
const NODE = join(FOLDER, 'node_modules/node/bin/node');

if (!existsSync(NODE)) {
  mkdirSync(FOLDER, { recursive: true });
  // The package's install script fetches the binary for this platform.
  const manifest = { private: true, dependencies: { node: MAJOR }, allowScripts: { node: true } };
  writeFileSync(join(FOLDER, 'package.json'), JSON.stringify(manifest));
  execFileSync('npm', ['install', '--no-audit', '--no-fund'], { cwd: FOLDER, stdio: 'inherit' });
}

const version = execFileSync(NODE, ['--version'], { encoding: 'utf8' }).trim();
assert(version.startsWith(`v${MAJOR}.`), `${NODE} is ${version}. Delete ${FOLDER}, and run this again.`);

// Each container reports its own version, and fails its test unless that is the one named here.
const env = { ...process.env, QC_CONTAINER_NODE: NODE, QC_CONTAINER_NODE_VERSION: version };
const options = { cwd: ROOT, env, stdio: 'inherit' };
const { status } = spawnSync('npm', ['run', 'test:release', '--', 'test/infra/deployed.test.ts'], options);
if (status === 0) console.log(`The bundles passed on Node ${version}.`);
process.exitCode = status ?? 1;
