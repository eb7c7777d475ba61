// Each file in test/fixtures is a ledger as a release stored it. Later releases must open it as it is.
import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { keySigner } from '../../cli/evidence/file-signer.ts';
import { seal } from '../../functions/sealer/seal.ts';
import { EVENT_DATA } from '../../shared/records/events/event.ts';
import { supply } from '../support/catalog.ts';
import { DUMP_KEY, restoreDump } from '../support/ledger-dump.ts';
import { runCli, scratchDirectory } from '../support/run-cli.ts';
import { memoryArchive } from '../support/sealing.ts';
import { startService } from '../support/service.ts';

const FIXTURES = new URL('../fixtures/', import.meta.url);
const scratch = await scratchDirectory();
afterAll(() => rm(scratch, { recursive: true }));

const readDump = async (file: string) => JSON.parse(await readFile(new URL(file, FIXTURES), 'utf8'));

test('the dumps hold every type of event', async () => {
  const dumps = await Promise.all((await readdir(FIXTURES)).map(readDump));
  const events = dumps.flatMap(
    ({ collections }) => collections.find(({ name }) => name === 'events').documents,
  );
  expect(new Set(events.map(({ type }) => type))).toEqual(new Set(Object.keys(EVENT_DATA)));
});

test.each(await readdir(FIXTURES))('%s opens, audits clean, and carries on', async (file) => {
  const dump = await readDump(file);
  const service = await startService({ uri: await restoreDump(dump.collections), catalog: {} });
  const [station, quality] = [service.as(dump.keys.station), service.as(dump.keys.quality)];
  const [saved, evidence] = [join(scratch, 'checkpoint.txt'), join(scratch, 'evidence')];
  await writeFile(saved, dump.checkpoint);
  const env = await service.listen(dump.keys.auditor);
  const audit = (...options) =>
    runCli(['audit', '--key', dump.verifier_key, '--checkpoint', saved, ...options], env);

  expect(await audit()).toMatchObject({ code: 0 });
  const certificates = (dump.certificates ?? []).map((pdf) => Buffer.from(pdf, 'base64'));
  for (const content of [JSON.stringify(dump.evidence), ...certificates]) {
    await writeFile(evidence, content);
    const verified = await runCli(['verify', evidence, '--key', dump.verifier_key, '--require-sealed']);
    expect(verified).toMatchObject({ code: 0 });
  }
  for (const [path, answer] of Object.entries(dump.answers))
    expect(await quality.get(path)).toMatchObject(answer);
  for (const { path, body, headers, answer } of dump.retries) {
    expect(await station.post(path, body, { headers })).toMatchObject(answer);
  }

  const { receipt } = await station.post('/device/G-1/test', supply(3.3));
  await quality.post('/device/G-1/approval', {
    meaning: 'Released',
    passphrase: dump.passphrase,
    head: receipt.hash,
  });
  const [origin, size] = dump.checkpoint.split('\n');
  const archive = memoryArchive();
  await archive.putIfAbsent(Number(size), dump.checkpoint);
  const signer = keySigner(DUMP_KEY, origin);
  await seal({ db: service.db, signer, archive });
  expect(await audit('--grace-minutes', '0')).toMatchObject({ code: 0 });
});
