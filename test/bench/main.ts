// npm run bench -- [SECTION…] [--size N] [--chart FILE]. It prints the tables of docs/performance.md.
import { rm } from 'node:fs/promises';
import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { startLocalMongod } from '../../cli/mongod/local-mongod.ts';
import { scratchDirectory } from '../support/run-cli.ts';
import { analysis } from './analysis.ts';
import { catalog } from './catalog.ts';
import { containers } from './containers.ts';
import { evidence } from './evidence.ts';
import { release } from './release.ts';
import { scale } from './scale.ts';
import type { Bench } from './servers.ts';
import { retry, ship } from './slow-paths.ts';
import { throughput } from './throughput.ts';
import { upgrade } from './upgrade.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { size: { type: 'string' }, chart: { type: 'string' } },
});
const size = Number(values.size ?? 1_000_000);
const SECTIONS = {
  throughput: (bench: Bench) => throughput(bench, values.chart),
  release,
  ship,
  retry,
  containers,
  catalog,
  scale: (bench: Bench) => scale(bench, size),
  analysis: (bench: Bench) => analysis(bench, size),
  evidence: (bench: Bench) => evidence(bench, size),
  upgrade: (bench: Bench) => upgrade(bench, values.size ? size : 100_000),
};
if (!(size >= 10_000) || positionals.some((name) => !(name in SECTIONS))) {
  console.error(`The sections are ${Object.keys(SECTIONS).join(', ')}. --size is 10000 or more.`);
  process.exit(2);
}

console.log(
  `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}\n`,
);
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  const scratch = await scratchDirectory();
  const mongod = await startLocalMongod({ directory: scratch });
  const cleanUps: (() => unknown)[] = [() => mongod.process.stop(), () => rm(scratch, { recursive: true })];
  console.log(`## ${name}, on MongoDB ${mongod.binary.version}\n`);
  try {
    await SECTIONS[name]({
      uri: mongod.uri,
      mongodPid: mongod.process.pid,
      scratch,
      defer: (cleanUp) => cleanUps.unshift(cleanUp),
    });
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}
