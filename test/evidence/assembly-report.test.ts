import { expect, test } from '@jest/globals';
import { at, readyDevice, strain, supply, visual } from '../support/catalog.ts';
import { pagesOf } from '../support/pdf.ts';
import { startService } from '../support/service.ts';

const { station, auditor } = await startService();

const printed = async (path: string) => (await pagesOf((await auditor.send('GET', path)).bytes)).join(' ');
const move = (parent: string, action: string, did: string, day: number) =>
  station.post(`/device/${parent}/components`, { did, action, operator: 'op-17', ...at(day) });

test('the record covers the components at every depth, as they stood on the date', async () => {
  for (const did of ['rack', 'shelf', 'old-card', 'new-card']) await readyDevice(station, { did });
  await move('shelf', 'install', 'old-card', 3);
  await move('rack', 'install', 'shelf', 4);
  await station.post('/device/old-card/test', supply(2.95, at(6)));
  await move('shelf', 'remove', 'old-card', 8);
  await move('shelf', 'install', 'new-card', 8);
  for (const did of ['shelf', 'rack']) {
    await station.post(`/device/${did}/test`, supply(3.3, at(9)));
    await station.post(`/device/${did}/calibration`, strain(1, at(9)));
  }

  const sections = (text: string) => text.match(/Component [\d.]+: \S+/g);
  const [before, failed, now] = await Promise.all(
    ['?as_of=2024-10-05', '?as_of=2024-10-07', ''].map((query) => printed(`/device/rack/report${query}`)),
  );
  expect(sections(before)).toEqual(['Component 1: shelf', 'Component 1.1: old-card']);
  expect(before).not.toMatch(/NOT READY|2\.95|new-card/);
  expect(failed).toContain('1.1 old-card gauge shelf 2024-10-03 12:00:00 NOT READY');
  expect(failed).toContain('2.95 V 3.2 to 3.4 V FAIL');
  expect(sections(now)).toEqual(['Component 1: shelf', 'Component 1.1: new-card']);
  expect(now).not.toMatch(/NOT READY|2\.95/);
  expect(now).toContain('old-card was removed from it. Tests to pass again: 5.');
});

test('components that do not fit are listed, and the record says that it is incomplete', async () => {
  for (const did of ['case', 'short', 'long']) await readyDevice(station, { did });
  await move('case', 'install', 'short', 3);
  await move('case', 'install', 'long', 4);
  const measurements = Array.from({ length: 10_000 }, (_, n) => ({ name: `m${n}`, value: n }));
  for (let run = 0; run < 2; run++) await station.post('/device/long/test', visual('PASS', { measurements }));

  const text = await printed('/device/case/report');
  expect(text).toMatch(/INCOMPLETE The records of \d of its 2 components, from number \d on, are left out/);
  expect(text).toMatch(/\d long gauge case/);
  expect(text).not.toMatch(/Component \d: long/);
});
