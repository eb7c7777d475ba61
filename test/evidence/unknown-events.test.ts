import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { storyOf } from '../../functions/report/wording.ts';
import { questionDigest } from '../../shared/ledger/question.ts';
import { chainEvent, deviceStream } from '../../shared/records/events/event.ts';
import { didOf, newDevice, readyDevice } from '../support/catalog.ts';
import { runCli, scratchDirectory } from '../support/run-cli.ts';
import { sealNow } from '../support/sealing.ts';
import { startService } from '../support/service.ts';

const folder = await scratchDirectory();
afterAll(() => rm(folder, { recursive: true }));
const { station, db, listen } = await startService();
const { QC_URL, QC_API_KEY } = await listen();

const RECALL = { type: 'device.recalled', data: { reason: 'A bad reel.' } };
const QUARANTINE = { type: 'history.added', data: { type: 'QUARANTINE', notes: 'A bad reel.' } };

/** Appends an event as a later release would, which this one's validator would refuse. */
async function appendFromLaterRelease(path: string, draft) {
  const stream = deviceStream(didOf(path));
  const tip = await db.collection('events').findOne({ stream }, { sort: { seq: -1 } });
  const event = chainEvent(stream, tip, draft, { actor: tip.actor, now: new Date().toISOString() });
  await db.collection('events').insertOne({ ...event }, { bypassDocumentValidation: true });
  await db
    .collection('devices')
    .updateOne({ did: didOf(path) }, { $set: { head: { seq: event.seq, hash: event.hash } } });
  return event;
}

/** The answer is taken unchecked, since this release's OpenAPI document has no such event. */
async function verify(path: string, change = (evidence) => evidence) {
  const { verifierKey } = await sealNow(db);
  const response = await fetch(`${QC_URL}${path}/evidence`, { headers: { 'x-api-key': QC_API_KEY } });
  const file = join(folder, 'evidence.json');
  await writeFile(file, JSON.stringify(change(await response.json())));
  return (...options: string[]) => runCli(['verify', file, '--key', verifierKey, ...options]);
}

const asCertificate = (on: string) => (evidence) => {
  const pointed = { ...evidence, certificate: { df: 17, seq: 3, on } };
  return { ...pointed, digest: questionDigest(pointed) };
};

test.each([
  ['device.recalled', RECALL],
  ['history.added QUARANTINE', QUARANTINE],
  ['constructor', { type: 'constructor', data: {} }],
])('%s is named first, and nothing is concluded without that reservation', async (type, draft) => {
  const path = await readyDevice(station);
  const { stream } = await appendFromLaterRelease(path, draft);
  const run = await verify(path);
  const { code, stdout } = await run();
  expect([code, stdout.split('. ')[0] + '.']).toEqual([
    0,
    `NOT UNDERSTOOD: this release cannot interpret event 4 of ${stream} (${type}).`,
  ]);
  expect(stdout).not.toContain('is sound');
  expect(stdout).toContain('Coefficients in force (unless an event that was not understood changed this)');
  expect(stdout).toMatch(/^Approval.*unless an event/m);
  expect(JSON.parse((await run('--json')).stdout).unknown_events).toEqual([{ stream, seq: 4, type }]);
});

test("a component's unknown event is named in its assembly's report", async () => {
  const [assembly, part] = [await newDevice(station), await readyDevice(station)];
  await station.post(`${assembly}/components`, { did: didOf(part), action: 'install', operator: 'op-17' });
  const { stream, seq } = await appendFromLaterRelease(part, RECALL);
  const file = join(folder, 'assembly.json');
  const { verifierKey } = await sealNow(db);
  await runCli(['export', didOf(assembly), '--out', file], { QC_URL, QC_API_KEY });
  const { stdout } = await runCli(['verify', file, '--key', verifierKey, '--json']);
  expect(JSON.parse(stdout).unknown_events).toEqual([{ stream, seq, type: RECALL.type }]);
});

test('a certificate is neither confirmed nor refuted without the reservation', async () => {
  const path = await readyDevice(station);
  await appendFromLaterRelease(path, RECALL);
  const inForce = await (await verify(path, asCertificate('2024-11-01T00:00:00.000Z')))();
  expect(inForce.stdout).toMatch(/^In force at.*unless an event/m);
  const tooEarly = await (await verify(path, asCertificate('2020-01-01T00:00:00.000Z')))();
  expect(tooEarly).toMatchObject({ code: 1, stderr: expect.stringMatching(/not in force.*NOT UNDERSTOOD/) });
});

test('a record of known events carries no reservation', async () => {
  const run = await verify(await readyDevice(station));
  expect((await run()).stdout).not.toMatch(/understood/i);
  expect(JSON.parse((await run('--json')).stdout).unknown_events).toEqual([]);
});

test('the history record names an event that it cannot put in words', () => {
  expect(storyOf(RECALL)).toContain('device.recalled');
});
