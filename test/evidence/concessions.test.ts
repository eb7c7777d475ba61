// What the history record, the certificate and the verifier say of concerns and concessions.
import { expect, test } from '@jest/globals';
import { readEvidence } from '../../shared/evidence/read-evidence.ts';
import { reportOf } from '../../shared/evidence/report.ts';
import { verifyWhole } from '../../shared/evidence/verify-whole.ts';
import { warningsOf } from '../../shared/evidence/warnings.ts';
import { parseVerifierKey } from '../../shared/ledger/signed-note.ts';
import { at, didOf, entry, newDevice, readyDevice, strain, supply, visual } from '../support/catalog.ts';
import { pagesOf } from '../support/pdf.ts';
import { sealNow } from '../support/sealing.ts';
import { PRESSURE, SENSOR_CATALOG, newSensor, point, pressure } from '../support/sensors.ts';
import { startService } from '../support/service.ts';

const { station, quality, auditor, db } = await startService({ catalog: SENSOR_CATALOG });
const passphrase = 'long enough';
await quality.put('/whoami/passphrase', { passphrase });
const key = parseVerifierKey((await sealNow(db)).verifierKey);

async function concede(path, reference = 'DEV-31') {
  const answers = (await auditor.get(`${path}/readiness`)).blockers.map(({ id }) => id);
  const head = (await auditor.get(path)).head.hash;
  const body = { answers, reference, reason: 'The customer agrees.', passphrase, head };
  return (await quality.post(`${path}/concessions`, body)).receipt.seq;
}

async function download(address) {
  await sealNow(db);
  const { status, bytes, body } = await auditor.send('GET', address);
  if (status !== 200) throw new Error(body.detail);
  return bytes;
}
const printed = async (address) => (await pagesOf(await download(address))).join(' ');
const verified = async (address) => verifyWhole(await readEvidence(await download(address), 'It'), key);
const rowsOf = (report, title) => report.tables.find((table) => table.title === title)?.rows;

function expectAll(text, said) {
  for (const words of said) expect(text).toContain(words);
  expect(text).not.toContain('undefined');
}

test('a device that is ready by concession does not read as plainly good, until it is voided', async () => {
  const path = await readyDevice(station);
  await station.post(`${path}/test`, supply(3.41));
  const seq = await concede(path);
  const [standing] = (await printed(`${path}/report`)).split('Attempt 1');
  expectAll(standing, [
    'READY WITH A CONCESSION',
    'Concession DEV-31, signed by qa-1 on 20',
    'Reason: The customer agrees.',
    'It covers: Test 5 (Supply check) failed on its last run. At fault: supply_voltage.',
  ]);
  const report = reportOf(await verified(`${path}/evidence`));
  expect(report.warnings).toEqual([
    expect.stringMatching(/^CONCESSION: this device has DEV-31, which qa-1 signed .*supply_voltage/),
  ]);
  expect(rowsOf(report, 'Concessions')).toEqual([expect.arrayContaining([seq, 'DEV-31', 'qa-1', 'stands'])]);

  await quality.post(`${path}/corrections`, { seq, reason: 'Wrong device.' });
  const [voided] = (await printed(`${path}/report`)).split('Attempt 1');
  expectAll(voided, ['NOT READY', 'Concession DEV-31', 'VOIDED by qa-1 (event 6): Wrong device.']);
  expect(voided).not.toContain('CONCESSION');
  const after = reportOf(await verified(`${path}/evidence`));
  expect(after.warnings).toEqual([expect.stringMatching(/^TEST FAILED/)]);
  expect(rowsOf(after, 'Concessions')).toEqual([expect.arrayContaining(['VOIDED by event 6'])]);
});

test("a value outside a corrected type's limits is told of, until a concession that names it", async () => {
  const limits = [{ name: 'supply_voltage', min: 3.25, max: 3.35 }];
  await quality.put('/device_types/narrow', { required_tests: [{ test_id: 5, limits }] });
  const path = await newDevice(station);
  await station.post(
    `${path}/test`,
    supply(0, { measurements: [{ name: 'supply_voltage', step: 'hot', value: 3.39 }] }),
  );
  await quality.patch(path, { device_type: 'narrow', reason: 'Wrong type.' });
  const warnings = async () => reportOf(await verified(`${path}/evidence`)).warnings;
  expect(await warnings()).toEqual([expect.stringMatching(/^TEST OUTDATED/)]);
  await concede(path);
  expect(await warnings()).toEqual([
    expect.stringMatching(/^CONCESSION: .*At fault: supply_voltage \(hot\)/),
  ]);
  expectAll(await printed(`${path}/report`), ['READY WITH A CONCESSION']);
});

test("an assembly's record and evidence tell of a component's concession", async () => {
  const [path, part] = [await readyDevice(station), await newDevice(station, { device_type: 'board' })];
  await concede(part, 'DEV-32');
  await station.post(`${path}/components`, { did: didOf(part), action: 'install', operator: 'op-17' });
  const [first] = (await printed(`${path}/report`)).split('Identity');
  expectAll(first, ['CONCESSION', `DEV-32 for ${didOf(part)}`]);
  expect(await printed(`${path}/report`)).toContain('READY WITH A CONCESSION, by version 1 of gauge');
  const exported = await verified(`${path}/evidence`);
  const chain = await verified(`${part}/evidence`);
  expect(warningsOf({ ...exported, components: [chain] })).toEqual([
    expect.stringContaining(`component ${didOf(part)} has DEV-32`),
  ]);
});

test.each(['device.conceded', 'device.approved'])('%s of another head is warned of', async (type) => {
  const path = await newDevice(station);
  await concede(path);
  const head = (await auditor.get(path)).head.hash;
  await quality.post(`${path}/approval`, { meaning: 'Released', passphrase, head });
  const sound = await verified(`${path}/evidence`);
  expect(warningsOf(sound).join()).not.toContain('ANOTHER RECORD');
  sound.sealed.find((event) => event.type === type).data.head = '0'.repeat(64);
  expect(warningsOf(sound)[0]).toMatch(/^SIGNATURE OF ANOTHER RECORD/);
});

test('the record says who opened each blocker, and what each entry asks for and answers', async () => {
  const [path, part] = [await readyDevice(station), await newDevice(station, { device_type: 'board' })];
  for (const notes of ['Bad reel', 'Label']) await quality.post(`${path}/history`, { type: 'HOLD', notes });
  await quality.post(`${path}/history`, { type: 'UNHOLD', notes: 'Reprinted', answers: ['hold:5'] });
  await station.post(`${path}/history`, entry('REWORK', { retest: [] }));
  await station.post(`${path}/history`, entry('FAIL', { test_id: 5 }));
  for (const action of ['install', 'remove'])
    await station.post(`${path}/components`, { did: didOf(part), action, operator: 'op-17' });
  expectAll(await printed(`${path}/report`), [
    'until quality lifts it. qa-1: “Bad reel”',
    'It answers: hold:5.',
    'No retest or recalibration is needed.',
    'It is about test 5.',
    `Tests to pass again on ${didOf(path)}: 5.`,
    `Data formats to calibrate again on ${didOf(path)}: 17.`,
  ]);
});

test('a past record tells of a later correction of the type, unless it was not known', async () => {
  const path = await newDevice(station);
  const { receipt } = await station.post(`${path}/test`, visual('PASS', at(2)));
  await quality.send('PATCH', path, { device_type: 'board', reason: 'Mislabelled.' });
  expectAll(await printed(`${path}/report?as_of=2024-10-03`), [
    'Device type board',
    'The type was corrected to board',
    'Mislabelled.',
  ]);
  expect(await printed(`${path}/report?known_at=${receipt.recorded_at}`)).not.toContain('board');
});

test('a calibration in doubt says so, with the evidence for it, and is not called suspect', async () => {
  const path = await readyDevice(station);
  const headers = { 'X-Sender-Time': '2009-01-01T00:10:00Z' };
  await station.post(`${path}/calibration`, strain(2, { occurred_at: '2009-01-01T00:09:00Z' }), { headers });
  const text = await printed(`${path}/certificate`);
  expectAll(text, ['IN DOUBT', 'whether event 3 or event 4', 'up to event 4']);
  expect(text).not.toContain('SUSPECT');
  const { warnings, facts } = reportOf(await verified(`${path}/certificate`));
  expect(warnings[0]).toMatch(/^IN DOUBT: .*event 4/);
  expect(Object.fromEntries(facts).Suspect).toBe('not within this evidence');
  expect(await printed(`${path}/report`)).toContain('IN DOUBT: It is in doubt whether');
  expect(rowsOf(reportOf(await verified(`${path}/evidence`)), 'Calibrations in doubt')).toHaveLength(2);
});

test('a certificate shows the concession that covers its calibration, and no voided one', async () => {
  const path = await newSensor(station);
  await station.post(`${path}/calibration`, pressure({}, { points: [point(100, 100.11)], ...at(2) }));
  const seq = await concede(path);
  expectAll(await printed(`${path}/certificate`), [
    'FAILED · CONCESSION',
    'Concession DEV-31, signed by qa-1',
  ]);
  expect((await verified(`${path}/certificate`)).certificate.concessions).toMatchObject([{ seq }]);

  await station.post(`${path}/calibration`, pressure({ c: 1001 }, at(5)));
  expect(await printed(`${path}/certificate`)).not.toMatch(/concession/i);
  await quality.post(`${path}/corrections`, { seq, reason: 'Withdrawn.' });
  const earlier = `${path}/certificate?on=2024-10-03`;
  expect(await printed(earlier)).not.toMatch(/concession/i);
  expect(warningsOf(await verified(earlier)).join()).not.toContain('CONCESSION');
});

test('a certificate and its evidence say that a swap has made the calibration due again', async () => {
  const [path, part] = [await readyDevice(station), await newDevice(station, { device_type: 'board' })];
  for (const action of ['install', 'remove'])
    await station.post(`${path}/components`, { did: didOf(part), action, operator: 'op-17' });
  await station.post(`${path}/test`, supply(3));
  expectAll(await printed(`${path}/certificate`), ['DUE AGAIN', 'in event 5']);
  expect(warningsOf(await verified(`${path}/certificate`)).join()).toContain('data format 17 is due again');
  await station.post(`${path}/calibration`, strain(2));
  expect(await printed(`${path}/certificate`)).not.toContain('DUE AGAIN');
});

test('a calibration that lacks a term which is now required is marked incomplete', async () => {
  const quantity = { ...PRESSURE, quantity: 'depth' };
  await quality.put('/quantities/44', quantity);
  const path = await newDevice(station);
  await station.post(`${path}/calibration`, pressure({}, { df: 44 }));
  expect(await printed(`${path}/certificate`)).not.toContain('INCOMPLETE');
  await quality.put('/quantities/44', { ...quantity, terms: [...PRESSURE.terms, { name: 'k', max: 1 }] });
  expectAll(await printed(`${path}/certificate`), ['INCOMPLETE', 'terms that it lacks: k.']);
});

test.each([
  ['coefficient', strain('NaN')],
  ['b', pressure({ b: 'NaN' })],
  ['a, b, c', pressure({}, { unit: 'psi', points: [point(100, 140)] })],
])('a failed calibration with no %s says what it lacks', async (lacking, body) => {
  const path = await newDevice(station);
  await station.post(`${path}/calibration`, body);
  const said = [`No usable number was recorded for ${lacking}.`];
  for (const what of ['report', 'certificate']) expectAll(await printed(`${path}/${what}`), said);
  for (const what of ['evidence', 'certificate'])
    expectAll(JSON.stringify(reportOf(await verified(`${path}/${what}`))), said);
});
