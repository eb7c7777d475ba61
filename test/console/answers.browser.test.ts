import { expect, test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { button, download, seriousViolations, startConsole } from './browser.ts';

const { open, api } = await startConsole();
const operator = 'op-17';
const words = { procedure: 'Measure.', pass_criterion: 'Within limits' };
const measurements = [
  { name: 'rail', unit: 'V', min: 3.2, max: 3.4, repeats: 'all' },
  { name: 'sweep', unit: 'V', max: 3.4, optional: true },
  { name: 'counter', min: '8121069293711397429', type: 'number', optional: true },
  { name: 'radio', optional: true },
];
await api('quality', '/tests/70', { name: 'Rails', ...words, measurements }, 'PUT');
await api('quality', '/device_types/card', { required_tests: [{ test_id: 70 }] }, 'PUT');
const rack = {
  required_tests: [{ test_id: 70, min_type_version: 1, limits: [{ name: 'rail', min: 3.35, max: 3.4 }] }],
  required_components: [{ device_type: 'card', count: 2 }],
};
await api('quality', '/device_types/rack', rack, 'PUT');
const passphrase = 'a long passphrase';
await api('quality', '/whoami/passphrase', { passphrase }, 'PUT');

const write = (did: string, what: string, body: object) =>
  api('station', `/device/${did}/${what}`, { operator, ...body });
const rail = (value: number) => ({ test_id: 70, measurements: [{ name: 'rail', value }] });
const shown = (page: Page, text: string | RegExp) => page.locator('main').getByText(text).first().waitFor();

async function readyCard(did: string, more = {}) {
  await api('station', '/device', { did, device_type: 'card', prepared_by: operator, ...more });
  return (await write(did, 'test', rail(3.3))).receipt;
}

async function answer(page: Page, opener: string, verb: string, type?: string) {
  await button(page, opener).first().click();
  const dialog = page.getByRole('dialog');
  if (type) await dialog.getByLabel('Right type').selectOption(type);
  await dialog.getByLabel('Reason').fill(`Reason to ${verb}.`);
  expect(await seriousViolations(page)).toEqual([]);
  await button(dialog, verb).click();
  await dialog.waitFor({ state: 'hidden' });
}

test('quality voids an unresolved failure and a mistaken scrap, and clears a returned device', async () => {
  const { recorded_at } = await readyCard('A-1');
  const occurred_at = new Date(Date.parse(recorded_at) - 60_000).toISOString();
  await write('A-1', 'test', { ...rail(3.05), occurred_at });
  for (const type of ['SHIP', 'RETURN', 'FAIL', 'SCRAP'])
    await write('A-1', 'history', { type, notes: 'Noted.' });

  const reader = await open('auditor', 'device/A-1');
  await shown(reader, 'The device was returned.');
  expect(await reader.getByRole('button', { name: /Void|Unhold|Correct type|concession/ }).count()).toBe(0);

  const page = await open('quality', 'device/A-1');
  await shown(page, 'failed in event 3');
  await answer(page, 'Void #3', 'Void entry');
  await answer(page, 'Void #7', 'Void entry');
  await page.locator('del').getByText('Scrapped').waitFor();
  for (const opener of ['Unhold #6', 'Unhold #5']) {
    await answer(page, opener, 'Record UNHOLD');
    await button(page, opener).waitFor({ state: 'hidden' });
  }
  await page.getByRole('heading', { name: /^Ready to ship/ }).waitFor();
  await shown(page, 'by qa-1: Reason to Void entry.');
});

test('one hold is lifted, and only on the record that was seen', async () => {
  await readyCard('H-1');
  const hold = (notes) => api('quality', '/device/H-1/history', { type: 'HOLD', notes });
  await hold('Bad <b>reel</b>');
  await hold('Label');
  const page = await open('quality', 'device/H-1');
  const standing = page.getByRole('region', { name: 'Readiness' });
  await standing.getByText('qa-1: “Bad <b>reel</b>”').waitFor();

  await write('H-1', 'history', { type: 'NOTE', notes: 'The new label is wrong too.' });
  await button(page, 'Unhold #4').click();
  await page.getByLabel('Reason').fill('Reprinted.');
  await button(page, 'Record UNHOLD').click();
  await shown(page, 'so nothing was recorded');
  await page.reload();
  await answer(page, 'Unhold #4', 'Record UNHOLD');
  await shown(page, 'It answers: hold:4.');
  expect((await api('auditor', '/device/H-1/readiness')).blockers).toMatchObject([{ id: 'hold:3' }]);
});

test('a concession covers what is ticked, shows beside the verdict, and can be voided', async () => {
  await readyCard('C-1');
  await write('C-1', 'test', rail(3.41));
  await write('C-1', 'history', { type: 'RETURN', notes: 'Wrong address.' });
  const page = await open('quality', 'device/C-1');
  await button(page, 'Sign a concession').click();
  const dialog = page.getByRole('dialog');
  await dialog.getByLabel('Reference').fill('DEV-31');
  await dialog.getByLabel('Reason').fill('The customer accepts <i>3.45 V</i>.');
  await dialog.getByLabel('Passphrase').fill(passphrase);
  await button(dialog, 'Sign').click();
  await shown(page, 'Tick each blocker');
  await dialog.getByLabel(/Test 70 .* failed/).check();
  expect(await seriousViolations(page)).toEqual([]);
  await button(dialog, 'Sign').click();
  await page.getByRole('heading', { name: 'Concession DEV-31 signed by qa-1' }).waitFor();
  expect((await api('auditor', '/device/C-1/readiness')).blockers).toMatchObject([{ code: 'returned' }]);

  await answer(page, 'Unhold #4', 'Record UNHOLD');
  await page.getByRole('heading', { name: 'Ready to ship, with a concession' }).waitFor();
  const standing = await page.getByRole('region', { name: 'Readiness' }).innerText();
  for (const text of ['DEV-31, signed by qa-1', '<i>3.45 V</i>', 'At fault: rail'])
    expect(standing).toContain(text);
  expect(standing).not.toContain('Meets every requirement');

  await answer(page, 'Void #5', 'Void entry');
  await page.getByRole('heading', { name: 'Not ready to ship' }).waitFor();
  await page.locator('del').getByText('Concession DEV-31').waitFor();
});

test('the demo has a sensor that shipped under a concession', async () => {
  const page = await open('auditor', 'device/PZ-0413');
  await page.getByRole('heading', { name: 'Ready to ship, with a concession Shipped' }).waitFor();
  await page.getByRole('row', { name: /In force.*Failed.*Concession/ }).waitFor();
});

test.each([
  ['R-default', 'The open failures', undefined, { retest: [70], recalibrate: [] }],
  ['R-none', 'Nothing:', undefined, { retest: [], recalibrate: [] }],
  ['R-chosen', 'Only what I choose', '17 · strain', { retest: [], recalibrate: [17] }],
])('a rework records what is due again: %s', async (did, choice, ticked, due) => {
  await readyCard(did);
  await write(did, 'calibration', { df: 17, coefficient: 1, offset: 0 });
  const page = await open('quality', `device/${did}`);
  await button(page, 'Add history').click();
  const dialog = page.getByRole('dialog');
  await dialog.getByLabel('What happened').selectOption('REWORK');
  await dialog.getByLabel('Notes').fill('Replaced the ADC.');
  await dialog.getByLabel(choice).check();
  if (ticked) {
    await button(dialog, 'Record').click();
    await shown(page, 'Tick a test or a calibration');
    await dialog.getByLabel(ticked).check();
  }
  await button(dialog, 'Record').click();
  await dialog.waitFor({ state: 'hidden' });
  expect((await api('auditor', `/device/${did}`)).history).toMatchObject([due]);
});

test('a calibration that lacks a number, and one in doubt, say so', async () => {
  await readyCard('N-1');
  const { receipt } = await write('N-1', 'calibration', { df: 17, coefficient: 1, offset: 0 });
  const occurred_at = new Date(Date.parse(receipt.recorded_at) - 60_000).toISOString();
  await write('N-1', 'calibration', { df: 17, coefficient: 'NaN', offset: 0, occurred_at });
  const page = await open('auditor', 'device/N-1');
  await shown(page, 'No usable number was recorded for coefficient.');
  await page.getByRole('row', { name: /In force.*In doubt/ }).waitFor();
  expect(await page.locator('main').innerText()).not.toMatch(/undefined|Suspect/);
});

test('the next version of a definition keeps its informational mark and its tolerance', async () => {
  await api('quality', '/tests/71', { name: 'Survey', ...words, informational: true }, 'PUT');
  await api('quality', '/quantities/71', { quantity: 'span', unit: 'mm', tolerance: 0.5 }, 'PUT');
  for (const [route, line, label, path, kept] of [
    ['test/71', 'A failure blocks only', 'Test name', '/tests/71', { informational: true }],
    ['quantity/71', '± 0.5 mm', 'Quantity name', '/df_info/71', { tolerance: 0.5 }],
  ]) {
    const page = await open('quality', route);
    await shown(page, line);
    await page.getByRole('link', { name: 'Next version' }).click();
    await page.getByLabel(label).fill('renamed');
    await button(page, 'Review').click();
    await button(page, 'Publish').click();
    await button(page, 'Publish').waitFor({ state: 'hidden' });
    expect(await api('auditor', path)).toMatchObject({ version: 2, ...kept });
  }
});

test('a corrected type stays visible, outdates a pass and asks for its components', async () => {
  await readyCard('A-2');
  const page = await open('quality', 'device/A-2');
  await answer(page, 'Correct type', 'Amend', 'rack');
  for (const text of ['Created as card', 'Type corrected to rack', 'Outdated: it passed', 'holds 0 of the 2'])
    await shown(page, text);

  await readyCard('A-3');
  await write('A-2', 'components', { did: 'A-3', action: 'install' });
  await write('A-3', 'history', { type: 'REWORK', notes: 'Resoldered.' });
  await page.reload();
  await shown(page, 'holds 1 of the 2');
  await shown(page, 'Component A-3 changed');
});

test('a run shows why it failed, what was sent, lists, long integers, skipped steps and flaws', async () => {
  await readyCard('A-4', { sid: '0A-2B' });
  await write('A-4', 'test', {
    test_id: 70,
    attachments: [{ name: 'scope.png', sha256: 'a'.repeat(64) }],
    measurements: [
      { name: 'rail', value: 3050, unit: 'mV' },
      { name: 'sweep', value: [3.3, 3.31] },
      { name: 'counter', value: '8121069293711397430' },
      { name: 'radio', reported: { outcome: 'SKIP' } },
    ],
  });
  const page = await open('auditor', 'device/A-4');
  await shown(page, 'Recorded despite a flaw');
  await shown(page, 'Site id');
  const table = await page.getByRole('table', { name: 'Measurements of test 70' }).innerText();
  const said = [
    'below the minimum of 3.2 V',
    'Sent as 3050 mV',
    '[3.3, 3.31] V',
    '8121069293711397430',
    '≥ 8121069293711397429',
    'skipped',
  ];
  for (const text of said) expect(table).toContain(text);
  expect(await seriousViolations(page)).toEqual([]);
});

test('only a valid signature looks valid, in the list, its export and the timeline', async () => {
  await readyCard('B-typed', { approved_by: 'qa-1' });
  for (const did of ['B-valid', 'B-stale']) {
    const { hash } = await readyCard(did);
    await api('quality', `/device/${did}/approval`, { meaning: 'Released', passphrase, head: hash });
  }
  await write('B-stale', 'test', rail(3.31));

  const page = await open('auditor', 'devices?did_prefix=B-');
  for (const name of [/B-typed.*Not signed/, /B-valid.*Signed qa-1/, /B-stale.*Superseded/])
    await page.getByRole('row', { name }).waitFor();
  const csv = (await download(page, 'Export CSV')).bytes.toString();
  expect(csv).toMatch(/B-typed.*"qa-1 \(not signed\)".*"not signed"/);
  expect(csv).toMatch(/B-valid.*"qa-1".*"valid"/);
  expect(csv).toMatch(/B-stale.*"qa-1 \(superseded\)".*"superseded"/);
  await page.getByRole('link', { name: 'B-stale' }).click();
  await page.getByRole('heading', { name: 'Approved by qa-1 Superseded' }).waitFor();
});

test('the catalogue shows how values are read, and what a type requires', async () => {
  const definition = await open('auditor', 'test/70');
  await shown(definition, '3.2 to 3.4 V; every repeat is judged');
  await shown(definition, '≥ 8121069293711397429; must be a number; optional');
  const type = await open('auditor', 'device-type/rack');
  await shown(type, 'under version 1 or later of this type');
  await shown(type, 'Must hold at least 2');
});

test('an admin is offered no passphrase', async () => {
  const page = await open('admin', 'account');
  await shown(page, 'Key id');
  expect(await page.getByLabel('New passphrase').count()).toBe(0);
});
