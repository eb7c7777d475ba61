import { expect, test } from '@jest/globals';
import { SUPPLY, supply } from '../support/catalog.ts';
import { button, seriousViolations, startConsole } from './browser.ts';

const { open, api } = await startConsole({ empty: true });
const box = (page, name) => page.getByRole('textbox', { name, exact: true });

await api('quality', '/tests/5', SUPPLY, 'PUT');
await api('quality', '/device_types/gauge', { required_tests: [{ test_id: 5 }] }, 'PUT');
for (const [did, volts] of Object.entries({ MARGINAL: 3.39, CENTRED: 3.3 })) {
  await api('station', '/device', { did, device_type: 'gauge', prepared_by: 'op-17' });
  await api('station', `/device/${did}/test`, supply(volts));
}

test('Review counts the stock that tighter limits would fail, and leads to What if', async () => {
  const page = await open('quality', 'publish-test/5');
  await box(page, 'Unit').fill('mV');
  await box(page, 'Minimum').fill('3200');
  await box(page, 'Maximum').fill('3350');
  await button(page, 'Review').click();
  await page.getByText('1 device in stock would fail the tighter limits.').waitFor();
  expect(await seriousViolations(page)).toEqual([]);

  const [whatIf] = await Promise.all([
    page.waitForEvent('popup'),
    page.getByRole('link', { name: 'Open in What if' }).click(),
  ]);
  await whatIf.getByRole('link', { name: 'MARGINAL' }).waitFor();
  expect(await box(whatIf, 'Maximum (mV)').inputValue()).toBe('3350');
  expect(await whatIf.getByRole('link', { name: 'CENTRED' }).count()).toBe(0);

  const problem = { code: 'period_too_long', detail: 'That is more than the database can work through.' };
  await page.route('**/stats/what_if?*', (route) => route.fulfill({ status: 422, json: problem }));
  await button(page, 'Edit').click();
  await button(page, 'Review').click();
  await page.getByText('could not be counted').waitFor();
  await button(page, 'Publish').click();
  await page.getByRole('link', { name: 'Version 2 (latest)' }).waitFor();
});

test("Review counts for a type's own limits too", async () => {
  const page = await open('quality', 'publish-device-type/gauge');
  await button(page, 'Add a limit').click();
  await page.getByRole('combobox', { name: 'Measurement' }).selectOption('supply_voltage');
  await page.getByRole('textbox', { name: /^Maximum/ }).fill('3250');
  await button(page, 'Review').click();
  await page.getByText('2 devices in stock would fail the tighter limits.').waitFor();
});

test("Review says that a quantity's shorter validity blocks at once", async () => {
  await api('quality', '/quantities/17', { quantity: 'strain', unit: 'µε', valid_days: 365 }, 'PUT');
  const page = await open('quality', 'publish-quantity/17');
  await page.getByLabel(/^Valid/).fill('30');
  await button(page, 'Review').click();
  await page.getByText('30 days: not counted. It blocks at once').waitFor();
});
