// What the removal of a component asks of the assemblies that held it, and of the component.
import { expect, test } from '@jest/globals';
import { at, didOf, entry, newDevice, readyDevice, strain, supply } from '../support/catalog.ts';
import { fromNow, lineOf } from '../support/line.ts';
import { startService } from '../support/service.ts';

const service = await startService();
const { station, quality, auditor } = service;
const { blockers, follow, place } = await lineOf(service);
const standing = async (path: string) => (await auditor.get(`${path}/readiness`)).blockers;

async function assembled() {
  const [sensor, board] = [await readyDevice(station), await readyDevice(station)];
  await place(sensor, board);
  return [sensor, board];
}

test('asks the assembly for all that it had passed, unless it names less', async () => {
  const [sensor, board] = await assembled();
  expect((await place(sensor, board, 'remove')).component).toMatchObject({
    retest: [5],
    recalibrate: [17],
  });
  await place(sensor, board);
  await follow(sensor, [
    [station, 'test', supply(3.3), ['retest_required']],
    [station, 'calibration', strain(2), []],
  ]);
  await place(sensor, board, 'remove', { recalibrate: [17] });
  expect([await standing(sensor), await blockers(board)]).toMatchObject([[{ df: 17 }], []]);
});

test('also asks for what had passed before it and arrives after it', async () => {
  const [sensor, board] = [await newDevice(station), await readyDevice(station)];
  await place(sensor, board, 'install', at(2));
  await place(sensor, board, 'remove', at(6));
  const due = 'retest_required';
  await follow(sensor, [
    [station, 'test', supply(3.3, at(4)), [due, 'calibration_missing']],
    [station, 'calibration', strain(1, at(4)), [due, due]],
    [station, 'test', supply(3.3, at(5)), [due, due]],
    [station, 'test', supply(3.3, at(7)), [due]],
    [station, 'calibration', strain(2, at(7)), []],
    [station, 'test', supply(3.3, at(3)), []],
  ]);
});

test('that a slow clock puts before the install is recorded', async () => {
  const [sensor, board] = await assembled();
  const { component } = await place(sensor, board, 'remove', fromNow(-60));
  expect(component).toMatchObject({ retest: [5], flaws: [{ code: 'placement_out_of_order' }] });
});

test.each(['SCRAP', 'RETURN'])(
  'after a %s of any assembly above makes the component returned',
  async (type) => {
    const [[sensor, board], top] = [await assembled(), await readyDevice(station)];
    await place(top, sensor);
    await station.post(`${top}/history`, entry(type));
    await place(sensor, board, 'remove');
    await follow(board, [
      [station, 'test', supply(3.3), ['returned']],
      [station, 'calibration', strain(2), []],
    ]);
  },
);

test('from an assembly whose return was answered does not', async () => {
  const [sensor, board] = await assembled();
  for (const type of ['RETURN', 'UNHOLD']) await quality.post(`${sensor}/history`, entry(type));
  await place(sensor, board, 'remove');
  expect(await blockers(board)).toEqual([]);
});

/** A board in a sensor in a rack, all ready since 3 October. */
async function nested() {
  const [rack, sensor, board] = [
    await readyDevice(station),
    await readyDevice(station),
    await readyDevice(station),
  ];
  await place(rack, sensor, 'install', at(3));
  await place(sensor, board, 'install', at(3));
  return [rack, sensor, board];
}

test('asks the assemblies further up for all that they had passed', async () => {
  const [rack, sensor, board] = await nested();
  await place(sensor, board, 'remove', { notes: 'Noisy.', ...at(6) });
  await station.post(`${sensor}/test`, supply(3.3, at(7)));
  await station.post(`${sensor}/calibration`, strain(2, at(7)));
  expect(await standing(rack)).toMatchObject([
    { test_id: 5, notes: 'Noisy.', detail: expect.stringContaining(didOf(board)) },
    { df: 17 },
  ]);
  const due = 'retest_required';
  await follow(rack, [
    [station, 'test', supply(3.3, at(5)), [due, due]],
    [station, 'test', supply(3.3, at(8)), [due]],
    [station, 'calibration', strain(2, at(8)), []],
  ]);
});

test('that names what is due asks nothing further up', async () => {
  const [rack, sensor, board] = await nested();
  await place(sensor, board, 'remove', { retest: [] });
  expect(await blockers(rack)).toEqual([]);
});

test.each([
  ['SCRAP', 'sensor', at(5), ['returned']],
  ['RETURN', 'sensor', at(5), ['returned']],
  ['SCRAP', 'rack', at(5), ['returned']],
  ['SCRAP', 'sensor', at(7), []],
  ['RETURN', 'rack', {}, []],
])('on the 6th, then a %s of the %s at %j, leaves the component with %j', async (type, which, when, left) => {
  const [rack, sensor, board] = await nested();
  await place(sensor, board, 'remove', { retest: [], ...at(6) });
  const headers = { 'Idempotency-Key': board };
  for (let sent = 0; sent < 2; sent++)
    await station.post(`${{ rack, sensor }[which]}/history`, entry(type, when), { headers });
  await follow(board, [
    [station, 'test', supply(3.3, at(8)), left],
    [station, 'calibration', strain(2, at(8)), []],
  ]);
});

test.each([
  ['after the sensor left the rack', 6, 7],
  ['before that, and is recorded after it', 7, 6],
])('a late SCRAP of the rack reaches a board that came out %s', async (_, sensorOut, boardOut) => {
  const [rack, sensor, board] = await nested();
  await place(rack, sensor, 'remove', { retest: [], ...at(sensorOut) });
  await place(sensor, board, 'remove', { retest: [], ...at(boardOut) });
  await station.post(`${rack}/history`, entry('SCRAP', at(5)));
  expect([await blockers(sensor), await blockers(board)]).toEqual([['returned'], ['returned']]);
});

test.each([
  [6, ['returned']],
  [8, []],
])('on the %dth, from an assembly that waited from the 5th to the 7th, leaves %j', async (day, left) => {
  const [, sensor, board] = await nested();
  await station.post(`${sensor}/history`, entry('RETURN', at(5)));
  await quality.post(`${sensor}/history`, entry('UNHOLD', at(7)));
  await place(sensor, board, 'remove', at(day));
  expect(await blockers(board)).toEqual(left);
});

test("a void of the answer to an assembly's return reaches what came out since, once", async () => {
  const [[sensor, board], early] = [await assembled(), await readyDevice(station)];
  await place(sensor, early);
  await station.post(`${sensor}/history`, entry('RETURN'));
  await place(sensor, early, 'remove');
  const answer = await quality.post(`${sensor}/history`, entry('UNHOLD'));
  const note = await quality.post(`${sensor}/history`, entry('NOTE'));
  await place(sensor, board, 'remove');
  for (const { receipt } of [answer, note]) {
    await quality.post(`${sensor}/corrections`, { seq: receipt.seq, reason: 'Another device.' });
    expect([await blockers(early), await blockers(board)]).toEqual([['returned'], ['returned']]);
  }
});

test("supersedes a component's approval only if it makes that returned", async () => {
  const passphrase = 'long enough';
  await quality.put('/whoami/passphrase', { passphrase });
  const found = [];
  for (const type of ['NOTE', 'SCRAP']) {
    const [sensor, board] = await assembled();
    const head = (await auditor.get(board)).head.hash;
    await quality.post(`${board}/approval`, { meaning: 'Released', passphrase, head });
    await station.post(`${sensor}/history`, entry(type));
    await place(sensor, board, 'remove');
    found.push((await auditor.get(board)).approval.status);
  }
  expect(found).toEqual(['valid', 'superseded']);
});
