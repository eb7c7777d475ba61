import { execFile } from 'node:child_process';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, expect, test } from '@jest/globals';
import { joinPages } from '../../shared/evidence/evidence.ts';
import { reportOf } from '../../shared/evidence/report.ts';
import { verifyWhole } from '../../shared/evidence/verify-whole.ts';
import { payloadBytes } from '../../shared/http/answer-size.ts';
import { questionDigest } from '../../shared/ledger/question.ts';
import { parseVerifierKey } from '../../shared/ledger/signed-note.ts';
import { at, entry, newDevice, visual } from '../support/catalog.ts';
import { hasReleasedCommit, releasedTree } from '../support/released-tree.ts';
import { runCli, scratchDirectory } from '../support/run-cli.ts';
import { sealNow } from '../support/sealing.ts';
import { startService } from '../support/service.ts';

const folder = await scratchDirectory();
afterAll(() => rm(folder, { recursive: true }));
const file = join(folder, 'evidence.json');

const { station, quality, auditor, db, listen } = await startService();
const env = await listen();
const board = (did: string) => newDevice(station, { did, device_type: 'board' });
const move = (action: string, did: string, parent: string, when = {}) =>
  station.post(`/device/${parent}/components`, { did, action, operator: 'op-17', ...when });

// Rack holds Shelf and Fan. Shelf held Old until the 10th, and has held New since.
for (const did of ['Rack', 'Shelf', 'Fan', 'Old', 'New', 'Spare']) await board(did);
await station.post('/device/Fan/test', visual('PASS', at(2)));
await move('install', 'Shelf', 'Rack', at(3));
await move('install', 'Fan', 'Rack', at(3));
await move('install', 'Old', 'Shelf', at(4));
await move('remove', 'Old', 'Shelf', at(10));
await move('install', 'New', 'Shelf', at(10));
await station.post('/device/New/test', visual('FAIL', at(11)));
await quality.post('/device/Old/history', entry('SCRAP', at(12)));
const { verifierKey } = await sealNow(db);

async function exported(did: string, ...options: string[]) {
  expect(await runCli(['export', did, '--out', file, ...options], env)).toMatchObject({ code: 0 });
  return JSON.parse(await readFile(file, 'utf8'));
}
const verifyFile = (...options: string[]) => runCli(['verify', file, '--key', verifierKey, ...options]);
const verify = (evidence: object) => verifyWhole(joinPages([evidence]), parseVerifierKey(verifierKey));
const treeOf = ({ components }) => components.map(({ parent, device }) => `${parent}/${device.did}`);
const partOf = ({ components }, did: string) => components.find(({ stream }) => stream === `device/${did}`);

const rack = await exported('rack');
const [spare, old] = await Promise.all(['Spare', 'Old'].map((did) => auditor.get(`/device/${did}/evidence`)));

test('an export covers every depth, and verify tells first of a bad component', async () => {
  await exported('rack');
  const { code, stdout } = await verifyFile('--require-components', '--require-sealed');
  expect([code, stdout.split('\n')[0]]).toEqual([
    0,
    'TEST FAILED: component New failed its last run of test 1.',
  ]);
  expect(stdout).toMatch(/^New +board +Shelf +0 of 1 /m);
  const json = JSON.parse((await verifyFile('--json', '--head', partOf(rack, 'New').events[2].hash)).stdout);
  expect(treeOf(json)).toEqual(['Rack/Shelf', 'Shelf/New', 'Rack/Fan']);
  expect(json.components[1].device).toEqual(await auditor.get('/device/New'));
});

test('a past date gives the components of that date, and does not hide what came later', async () => {
  const past = verify(await exported('Rack', '--as-of', '2024-10-05', '--tz', 'Asia/Tokyo'));
  expect([past.as_of, treeOf(past)]).toEqual([
    '2024-10-05T14:59:59.999Z',
    ['Rack/Shelf', 'Shelf/Old', 'Rack/Fan'],
  ]);
  expect(reportOf(past).warnings).toEqual(['LATER SCRAPPED: component Old was scrapped.']);
  expect(verify(await exported('Rack', '--as-of', '2024-10-02')).components).toEqual([]);
  expect(await auditor.outcome('GET', '/device/Rack/evidence?as_of=2020-01-01')).toBe('404 not_yet_created');
});

test('a changed date fails, even with a digest to match if the components were others then', async () => {
  const past = await exported('Rack', '--as-of', '2024-10-05');
  const nearby = { ...past, as_of: past.as_of.replace('-05T', '-06T') };
  expect(() => verify(nearby)).toThrow('that it was made for was changed');
  expect(() => verify({ ...nearby, digest: undefined })).toThrow('that it was made for was changed');
  const later = { ...past, as_of: past.as_of.replace('-05T', '-15T') };
  expect(() => verify({ ...later, digest: questionDigest(later) })).toThrow(
    'the record of New, a part of Shelf',
  );
});

const cut = (part, length: number) => (part.events.length = part.proofs.length = length);

test.each([
  [
    'dropped',
    (all) => all.components.splice(all.components.indexOf(partOf(all, 'New')), 1),
    'New, a part of Shelf, is missing',
  ],
  ['dropped with all the others', (all) => delete all.components, 'Shelf, a part of Rack, is missing'],
  ['added', (all) => all.components.push(spare), 'device/Spare, which its events do not make a component'],
  ['there twice', (all) => all.components.push(all.components[0]), 'holds device/Fan twice'],
  [
    'swapped for its predecessor',
    (all) => Object.assign(partOf(all, 'New'), old),
    'New, a part of Shelf, is missing',
  ],
  [
    'another under its name',
    (all) => Object.assign(partOf(all, 'New'), old, { stream: 'device/New' }),
    'another stream',
  ],
  ['edited', (all) => (partOf(all, 'New').events[2].data.result = 'PASS'), 'event 3 does not match its hash'],
  [
    'cut before its failure',
    (all) => cut(partOf(all, 'New'), 2),
    'lack event 3, which event 7 of Rack names',
  ],
  ['without the proof of its failure', (all) => partOf(all, 'New').proofs.pop(), 'lack event 3'],
  [
    'cut before its install',
    (all) => cut(partOf(all, 'Fan'), 2),
    'lack an install or a removal that Rack records',
  ],
  [
    'rolled back, with the part that it then held',
    (all) => [cut(partOf(all, 'Shelf'), 3), Object.assign(partOf(all, 'New'), old)],
    'device/Shelf is not sound: it is cut short',
  ],
])('fails if a component is %s', (_, tamper, cause) => {
  const evidence = structuredClone(rack);
  tamper(evidence);
  expect(() => verify(evidence)).toThrow(cause);
});

test("a file of the assembly's own record alone verifies, and says what it leaves out", async () => {
  await writeFile(file, JSON.stringify({ ...rack, components: undefined, as_of: undefined }));
  expect(await verifyFile()).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('NOT CHECKED: it holds 2'),
  });
  expect(JSON.parse((await verifyFile('--json')).stdout).components).toBeNull();
  expect((await verifyFile('--require-components')).code).toBe(1);
});

test('a device with no components gets no new member, and `limit` counts only its own events', async () => {
  expect(Object.keys(await exported('Spare'))).toEqual(['v', 'stream', 'checkpoint', 'events', 'proofs']);
  const whole = await auditor.get(`/device/Rack/evidence?limit=${rack.events.length}`);
  expect([whole._links.next, whole.components.length]).toEqual([undefined, 3]);
});

test('an install counts once it is sealed, so every page and the verifier agree', async () => {
  await Promise.all(['Box', 'Lid'].map(board));
  await sealNow(db);
  await move('install', 'Lid', 'Box');
  expect(verify(await exported('Box'))).toMatchObject({ components: [], unsealed: [{ seq: 2 }] });
  await sealNow(db);
  expect(treeOf(verify(await exported('Box')))).toEqual(['Box/Lid']);
});

test('installs that were backdated into a loop export and verify', async () => {
  await Promise.all(['Hen', 'Egg'].map(board));
  await move('install', 'Egg', 'Hen', at(3));
  await move('remove', 'Egg', 'Hen', at(9));
  await move('install', 'Hen', 'Egg', at(5));
  await sealNow(db);
  expect(treeOf(verify(await exported('Hen', '--as-of', '2024-10-06')))).toEqual(['Hen/Egg']);
});

test('300 parts come in pages that Lambda can return, and a page cannot be left out', async () => {
  await board('Hall');
  await Promise.all(
    Array.from({ length: 10 }, async (_, row) => {
      await board(`Row-${row}`);
      for (let place = 0; place < 29; place += 1) {
        const did = `Cell-${row}-${place}`;
        await station.post(`${await board(did)}/test`, visual('PASS', { notes: 'é'.repeat(4000) }));
        await station.post(`/device/${did}/history`, entry('NOTE', { notes: '測'.repeat(4000) }));
        await move('install', did, `Row-${row}`);
      }
      await move('install', `Row-${row}`, 'Hall');
    }),
  );
  await sealNow(db);

  const pages = [];
  for (let next = '/device/hall/evidence'; next; next = pages.at(-1)._links.next?.href) {
    const { bytes, body } = await auditor.send('GET', next);
    expect(payloadBytes(String(bytes))).toBeLessThan(4_000_000);
    pages.push(body);
    await station.post('/device/Cell-9-9/history', entry('NOTE'));
  }
  const verifyPages = (some) => verifyWhole(joinPages(some), parseVerifierKey(verifierKey));
  expect(verifyPages(pages).components).toHaveLength(300);
  expect(() => verifyPages(pages.toSpliced(1, 1))).toThrow('is not sound');
  expect(() => verifyPages(pages.slice(0, -1))).toThrow('The last page of events is missing');

  await exported('Hall');
  expect((await verifyFile()).stdout).toContain('300, at every depth, each verified');
});

const withReleased = (await hasReleasedCommit()) ? test : test.skip;

withReleased(
  "the released command exports and verifies an assembly's own record, and each reads the other's file",
  async () => {
    const program = join(await releasedTree(1), 'dist/qc-ledger.js');
    const released = (...args: string[]) =>
      promisify(execFile)(process.execPath, [program, ...args], { env });
    for (const did of ['Spare', 'Hall']) {
      await released('export', did, '--out', file);
      expect((await verifyFile()).code).toBe(0);
      await exported(did);
      expect((await released('verify', file, '--key', verifierKey)).stdout).toContain(`${did} is sound`);
    }
  },
);
