import { describe, expect, test } from '@jest/globals';
import {
  SUPPLY,
  at,
  didOf,
  entry,
  newDevice,
  readyDevice,
  strain,
  supply,
  visual,
} from '../support/catalog.ts';
import { lineOf } from '../support/line.ts';
import { startService } from '../support/service.ts';

const service = await startService();
const { station, quality, auditor } = service;
const line = await lineOf(service);
const { blockers, place } = line;
const passphrase = 'long enough';
await quality.put('/whoami/passphrase', { passphrase });
const headOf = async (path: string) => (await auditor.get(path)).head.hash;
const sign = (path: string, head: string) =>
  quality.outcome('POST', `${path}/approval`, { meaning: 'Release', passphrase, head });
const limits = (min: number, max: number) => [{ name: 'supply_voltage', unit: 'V', min, max }];

const follow = (path: string, steps) =>
  line.follow(
    path,
    steps.map((step) => [quality, ...step]),
  );

test('a returned device waits for each required test, or for quality', async () => {
  await quality.put('/device_types/twice', { required_tests: [{ test_id: 1 }, { test_id: 5 }] });
  await follow(await newDevice(station, { device_type: 'twice' }), [
    ['test', visual('PASS', at(2)), ['test_missing']],
    ['test', supply(3.3, at(2)), []],
    ['history', entry('SHIP', at(3)), []],
    ['history', entry('RETURN', at(10)), ['returned']],
    ['test', supply(3.3, at(11)), ['returned']],
    ['test', visual('PASS', at(9)), ['returned']],
    ['test', visual('PASS', at(11)), []],
    ['history', entry('RETURN', at(4)), []],
    ['history', entry('RETURN'), ['returned']],
    ['history', entry('UNHOLD'), []],
  ]);
});

test('a returned device whose type requires no test waits for quality', async () => {
  await quality.put('/device_types/untested', { required_tests: [], required_calibrations: [17] });
  await follow(await newDevice(station, { device_type: 'untested' }), [
    ['calibration', strain(1), []],
    ['history', entry('RETURN'), ['returned']],
    ['history', entry('UNHOLD'), []],
  ]);
});

test("quality's FAIL in the history is unresolved until its own later pass, REWORK or UNHOLD", async () => {
  const unresolved = ['history', entry('FAIL'), ['failure_unresolved']];
  await follow(await readyDevice(station), [
    ['history', entry('FAIL', at(1, '13:00:00')), ['failure_unresolved']],
    ['test', supply(3.3, at(2, '13:00:00')), []],
    unresolved,
    ['test', supply(3.3, at(3)), ['failure_unresolved']],
    ['history', entry('NOTE'), ['failure_unresolved']],
    ['test', supply(3.3), []],
    unresolved,
    ['history', entry('REWORK', { retest: [] }), []],
    ['history', entry('FAIL', at(20)), []],
    unresolved,
    ['history', entry('UNHOLD'), []],
  ]);
});

test('a pass under a replaced version is outdated only if a value is outside the limits in force', async () => {
  await quality.put('/tests/7', SUPPLY);
  await quality.put('/device_types/tightened', { required_tests: [{ test_id: 7 }] });
  await quality.put('/tests/7', { ...SUPPLY, measurements: limits(3.25, 3.35) });
  await follow(await newDevice(station, { device_type: 'tightened' }), [
    ['test', supply(3.39, { test_id: 7, occurred_at: '2000-01-01T00:00:00Z' }), ['test_outdated']],
    ['test', supply(3.39, { test_id: 7, version: 1, ...at(2) }), []],
    ['test', supply(3.39, { test_id: 7, version: 1 }), ['test_outdated']],
    ['test', supply(3.3, { test_id: 7, version: 1 }), []],
  ]);
});

test("min_type_version outdates the passes under a type's earlier limits", async () => {
  const publish = (more = {}) =>
    quality.put('/device_types/graded', { required_tests: [{ test_id: 5, ...more }] });
  await publish();
  const path = await newDevice(station, { device_type: 'graded' });
  await station.post(`${path}/test`, supply(3.39));
  await publish({ limits: [{ name: 'supply_voltage', min: 3.25, max: 3.35 }], min_type_version: 2 });
  expect(await blockers(path)).toEqual(['test_outdated']);
  await follow(path, [['test', supply(3.3), []]]);
});

test('an assembly needs its required components, at any depth', async () => {
  await quality.put('/device_types/rack', {
    required_tests: [{ test_id: 1 }],
    required_components: [{ device_type: 'gauge', count: 2 }],
  });
  const [top, first, second] = [
    await readyDevice(station),
    await readyDevice(station),
    await readyDevice(station),
  ];
  const rack = await newDevice(station, { device_type: 'rack' });
  await station.post(`${rack}/test`, visual('PASS'));
  for (const [parent, part] of [
    [top, rack],
    [rack, first],
    [rack, second],
  ])
    await place(parent, part);
  expect([await blockers(rack), await blockers(top)]).toEqual([[], []]);

  await station.post(`${second}/test`, supply(3));
  await place(rack, second, 'remove', { retest: [] });
  expect([await blockers(rack), await blockers(top)]).toEqual([
    ['component_missing'],
    ['component_not_ready'],
  ]);
  expect((await auditor.get(`${rack}/readiness`)).blockers[0]).toMatchObject({
    device_type: 'gauge',
    detail: expect.stringContaining('1 of the 2'),
  });
});

describe('an approval', () => {
  async function threeLevels() {
    const paths = [await readyDevice(station), await readyDevice(station), await readyDevice(station)];
    await place(paths[0], paths[1]);
    await place(paths[1], paths[2]);
    return paths;
  }

  test.each([
    [0, 'history', entry('RETURN'), 'superseded'],
    [0, 'history', entry('FAIL'), 'superseded'],
    [0, 'history', entry('SCRAP'), 'superseded'],
    [0, 'history', entry('SHIP'), 'valid'],
    [1, 'calibration', strain(2), 'superseded'],
    [2, 'test', supply(3.3), 'superseded'],
    [2, 'history', entry('REWORK', at(5)), 'superseded'],
    [2, 'history', entry('NOTE'), 'valid'],
  ])('after, at depth %i, a %s %j is %s', async (depth, what, body, status) => {
    const paths = await threeLevels();
    expect(await sign(paths[0], await headOf(paths[0]))).toBe('201');
    await station.post(`${paths[depth]}/${what}`, body);
    const [listed] = (await auditor.get(`/devices?did_prefix=${didOf(paths[0])}`)).devices;
    expect([(await auditor.get(paths[0])).approval.status, listed.approval_status]).toEqual([status, status]);
  });

  test('is stale after work on a component during the review', async () => {
    const [top, , chip] = await threeLevels();
    const reviewed = await headOf(top);
    const { receipt } = await station.post(`${chip}/calibration`, strain(2));
    expect(await sign(top, reviewed)).toBe('409 stale_head');
    expect((await auditor.all(`${top}/events`, 'events')).at(-1)).toMatchObject({
      type: 'component.changed',
      data: { component: didOf(chip), head: { seq: receipt.seq, hash: receipt.hash } },
    });
  });

  test("may be signed by the person who imported another's work", async () => {
    const path = await readyDevice(quality, { imported: { source: 'paper' }, operator: 'op-17' });
    expect(await sign(path, await headOf(path))).toBe('201');
  });

  test('that a station only typed has no status in the list', async () => {
    const path = await readyDevice(station, { approved_by: 'qa-1' });
    expect((await auditor.get(`/devices?did_prefix=${didOf(path)}`)).devices[0]).toMatchObject({
      approved_by: 'qa-1',
      approval_status: null,
    });
  });
});

describe('a mistake', () => {
  test.each([
    [entry('SCRAP'), { scrapped: false }],
    [entry('SHIP'), { shipped: false }],
    [entry('REWORK', { retest: [5] }), { reworks: [] }],
  ])('%j is voided by quality, and stays visible', async (body, state) => {
    const path = await readyDevice(station);
    const { seq } = (await station.post(`${path}/history`, body)).receipt;
    const correction = { seq, reason: 'The wrong device was scanned.' };
    expect(await station.outcome('POST', `${path}/corrections`, correction)).toBe('403 forbidden');
    await quality.post(`${path}/corrections`, correction);
    const history = [{ type: body.type, voided: { seq: seq + 1, reason: correction.reason } }];
    expect(await auditor.get(path)).toMatchObject({ ...state, history });
    expect(await auditor.get(`${path}/history`)).toMatchObject({ history });
    expect(await blockers(path)).toEqual([]);
  });

  test("of type is amended, and the right type's limits judge the passes again", async () => {
    const narrow = [{ name: 'supply_voltage', min: 3.25, max: 3.35 }];
    await quality.put('/device_types/precise', {
      required_tests: [{ test_id: 5, limits: narrow, min_type_version: 1 }],
    });
    const amend = (path: string, device_type: string) =>
      quality.patch(path, { device_type, reason: 'Wrong type.' });
    const path = await newDevice(station, { device_type: 'board' });
    await station.post(`${path}/test`, supply(3.39));
    const { receipt } = await station.post(`${path}/test`, supply(3.3));

    expect((await amend(path, 'PRECISE')).device.device_type).toBe('precise');
    expect(await blockers(path)).toEqual([]);
    await quality.post(`${path}/corrections`, { seq: receipt.seq, reason: 'Another device.' });
    expect(await blockers(path)).toEqual(['test_outdated']);
    await amend(path, 'gauge');
    expect(await blockers(path)).toEqual(['calibration_missing']);
    const events = await auditor.all(`${path}/events`, 'events');
    expect(events.flatMap(({ type, data }) => (type.startsWith('device.') ? data.device_type : []))).toEqual([
      'board',
      'precise',
      'gauge',
    ]);
    expect(await quality.outcome('PATCH', path, { device_type: 'gague', reason: 'Typo.' })).toBe(
      '422 unknown_device_type',
    );
  });
});

test('a late retry gets its first answer without reading the chain', async () => {
  const path = await readyDevice(station);
  const send = () =>
    station.post(`${path}/test`, supply(3, at(3)), { headers: { 'Idempotency-Key': 'late' } });
  const first = await send();
  await station.post(`${path}/test`, supply(3.3));
  await quality.post(`${path}/corrections`, { seq: 2, reason: 'Wrong.' });
  const commands = await service.commandsOf(async () => expect(await send()).toEqual(first));
  expect(commands.filter(({ hint }) => hint === 'chain')).toEqual([]);
});
