import { expect, test } from '@jest/globals';
import {
  SUPPLY,
  at,
  blockersOf,
  didOf,
  entry,
  newDevice,
  readyDevice,
  strain,
  supply,
  visual,
} from '../support/catalog.ts';
import { startService } from '../support/service.ts';

const { station, quality, auditor, db } = await startService();
const blockers = (path: string, query?: string) => blockersOf(auditor, path, query);
const isListedReady = async (path: string) =>
  (await auditor.all('/devices?ready=true', 'devices')).some(({ did }) => did === didOf(path));
const place = (parent: string, component: string, action = 'install', more = {}) =>
  station.outcome('POST', `${parent}/components`, {
    did: didOf(component),
    action,
    operator: 'op-17',
    ...more,
  });

test('names each blocker as a device goes through the line', async () => {
  const path = await newDevice(station);
  expect(await blockers(path)).toEqual(['test_missing', 'calibration_missing']);
  const steps = [
    ['calibration', strain(1), ['test_missing']],
    ['test', supply(3), ['test_failed']],
    ['test', supply(3.3), []],
    ['history', entry('REWORK', { retest: [5] }), ['retest_required']],
    ['test', supply(3.3, at(3)), ['retest_required']],
    ['test', supply(3.3), []],
    ['history', entry('HOLD'), ['on_hold']],
    ['history', entry('UNHOLD'), []],
    ['history', entry('SCRAP'), ['scrapped']],
  ];
  for (const [what, body, expected] of steps) {
    await quality.post(`${path}/${what}`, body);
    expect([await blockers(path), await isListedReady(path)]).toEqual([expected, expected.length === 0]);
  }
});

test('new requirements apply at once, rewrite no device, and leave the past alone', async () => {
  await quality.put('/tests/6', SUPPLY);
  await quality.put('/device_types/probe', { required_tests: [{ test_id: 6 }] });
  const path = await newDevice(station, { device_type: 'PROBE' });
  await station.post(`${path}/test`, supply(3.3, { test_id: 6, ...at(2) }));
  const stored = await db.collection('devices').find().toArray();

  await quality.put('/tests/6', { ...SUPPLY, procedure: 'With the new fixture.' });
  await quality.put('/device_types/probe', { required_tests: [{ test_id: 6, min_version: 2 }] });
  expect([await blockers(path), await isListedReady(path)]).toEqual([['test_outdated'], false]);
  expect(await blockers(path, '?as_of=2024-10-22')).toEqual([]);
  expect(await db.collection('devices').find().toArray()).toEqual(stored);
});

test('records a SHIP with the blockers that stood when it happened', async () => {
  const path = await readyDevice(station);
  await station.post(`${path}/history`, entry('HOLD', at(10)));
  const codes = async (when = {}) =>
    (await station.post(`${path}/history`, entry('SHIP', when))).history.blockers.map(({ code }) => code);
  expect([await codes(), await codes(at(5)), await codes(at(11))]).toEqual([['on_hold'], [], ['on_hold']]);
});

test('an assembly is not ready while a component at any depth is not', async () => {
  const [top, middle] = [await readyDevice(station), await readyDevice(station)];
  const chip = await newDevice(station, { device_type: 'board' });
  expect([await place(top, middle, 'install', at(3)), await place(middle, chip, 'install', at(4))]).toEqual([
    '201',
    '201',
  ]);
  expect([await blockers(top), await isListedReady(top)]).toEqual([['component_not_ready'], false]);
  expect([await blockers(top, '?as_of=2024-10-03'), await blockers(top, '?as_of=2024-10-04')]).toEqual([
    [],
    ['component_not_ready'],
  ]);

  await station.post(`${chip}/test`, visual('PASS'));
  expect([await blockers(top), await isListedReady(top)]).toEqual([[], true]);
  await station.post(`${chip}/history`, entry('HOLD'));
  expect(await isListedReady(top)).toBe(false);
  await place(middle, chip, 'remove', { retest: [] });
  expect(await isListedReady(top)).toBe(true);
  const types = (await auditor.all(`${chip}/events`, 'events')).map(({ type }) => type);
  expect(types.filter((type) => type.startsWith('component'))).toEqual([
    'component.installed',
    'component.removed',
  ]);
});

test('refuses a second parent, a cycle, and removing what is not there', async () => {
  const [a, b, c] = [await newDevice(station), await newDevice(station), await newDevice(station)];
  await place(a, b);
  await place(b, c);
  expect(await place(a, c)).toBe('409 already_installed');
  expect([await place(c, a), await place(a, a)]).toEqual(['409 component_cycle', '409 component_cycle']);
  expect(await place(a, c, 'remove')).toBe('409 not_installed');
  expect(await place(a, '/device/nothing')).toBe('422 unknown_component');
});
