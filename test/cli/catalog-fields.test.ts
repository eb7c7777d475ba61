import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { runCli, scratchDirectory } from '../support/run-cli.ts';
import { startService } from '../support/service.ts';

const folder = await scratchDirectory();
afterAll(() => rm(folder, { recursive: true }));
const { auditor, keys, listen } = await startService();
const environment = await listen(keys.quality);

async function apply(tolerance: number, informational: boolean) {
  const file = join(folder, 'catalog.yaml');
  await writeFile(
    file,
    `quantities: [{ df: 60, quantity: span, unit: mm, tolerance: ${tolerance} }]
tests: [{ test_id: 60, name: Survey, procedure: Look., pass_criterion: None, informational: ${informational} }]`,
  );
  return (await runCli(['catalog', 'apply', file], environment)).stdout;
}

test('catalog apply publishes and compares a tolerance and an informational mark', async () => {
  await apply(0.5, true);
  expect((await auditor.get('/df_info/60')).tolerance).toBe(0.5);
  expect((await auditor.get('/tests/60')).informational).toBe(true);
  expect(await apply(0.25, false)).toMatch(/tolerance: 0.5 -> 0.25[^]*informational: removed true/);
  expect(await apply(0.25, false)).toContain('2 unchanged');
});
