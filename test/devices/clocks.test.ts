import { describe, expect, test } from '@jest/globals';
import { at, didOf, entry, newDevice, readyDevice, strain, supply } from '../support/catalog.ts';
import { fromNow, lineOf } from '../support/line.ts';
import { startService } from '../support/service.ts';

const service = await startService();
const { station, quality, auditor } = service;
const { other, blockers, place } = await lineOf(service);
const [PASS, FAIL] = [3.3, 3];
const sentAt = (seconds: number) => ({ headers: { 'X-Sender-Time': fromNow(seconds).occurred_at } });

describe('nothing occurs after it is recorded', () => {
  test.each([
    ['test', supply(FAIL), ['test_failed']],
    ['history', entry('REWORK', { retest: [5] }), ['retest_required']],
  ])('an undated %s follows a pass that is dated ahead', async (what, body, expected) => {
    const path = await readyDevice(station);
    await station.post(`${path}/test`, supply(PASS, fromNow(240)));
    await station.post(`${path}/${what}`, body);
    expect(await blockers(path)).toEqual(expected);
  });

  test('an undated coefficient follows one that is dated ahead, and the event keeps its date', async () => {
    const path = await newDevice(station);
    const ahead = fromNow(240);
    const { receipt } = await station.post(`${path}/calibration`, strain(1, ahead));
    await station.post(`${path}/calibration`, strain(2));
    expect((await auditor.get(path)).coefficients).toMatchObject([{ coefficient: 2 }]);
    expect((await auditor.get(`${path}/calibration`)).coefficients).toMatchObject([
      { coefficient: 1, valid_from: receipt.recorded_at },
      { coefficient: 2, valid_to: null },
    ]);
    expect((await auditor.get(`${path}/events`)).events[1]).toMatchObject(ahead);
  });

  test('the history is in one order in the document and on every page, forward and back', async () => {
    const path = await newDevice(station);
    const times = [fromNow(240), {}, fromNow(120), at(3), fromNow(-60), {}, fromNow(200), at(2)];
    for (const [n, when] of times.entries())
      await station.post(`${path}/history`, entry('NOTE', { notes: `${n}`, ...when }));
    const notesOf = (history) => history.map(({ notes }) => notes).join('');
    expect(notesOf((await auditor.get(path)).history)).toBe('73401256');
    expect(notesOf(await auditor.all(`${path}/history?limit=1`, 'history'))).toBe('73401256');

    let page = await auditor.get(`${path}/history?limit=7`);
    page = await auditor.get(page._links.next.href.replace('limit=7', 'limit=1'));
    let backward = notesOf(page.history);
    while (page._links.prev) backward += notesOf((page = await auditor.get(page._links.prev.href)).history);
    expect(backward).toBe('65210437');
  });

  test("a spooled pass does not answer the failure that followed it on the station's fast clock", async () => {
    const path = await readyDevice(station);
    await station.post(`${path}/test`, supply(FAIL, fromNow(200)));
    await station.post(`${path}/test`, supply(PASS, fromNow(100)));
    expect(await blockers(path)).toEqual(['failure_unresolved']);
  });
});

describe('a pass, then a failure that is dated before it', () => {
  const reset = { occurred_at: '2000-01-01T00:05:00.000Z' };
  test.each([
    [
      "within 5 minutes by another station's clock",
      () => [at(10), other, at(10, '11:55:00')],
      'two different clocks',
    ],
    ["within 5 minutes of the service's clock", () => [{}, station, fromNow(-30)], 'two different clocks'],
    ['by a clock that was reset', () => [at(10), station, reset], "a clock's reset"],
    [
      'by a sender whose clock is an hour slow',
      () => [{}, other, fromNow(-3600), sentAt(-3600)],
      'over 5 minutes off',
    ],
  ])('%s is unresolved until a later pass or a void', async (_, situation, why) => {
    for (const cure of ['test', 'corrections']) {
      const [passed, sender, failed, options] = situation();
      const path = await readyDevice(station);
      await station.post(`${path}/test`, supply(PASS, passed));
      const { seq } = (await sender.post(`${path}/test`, supply(FAIL, failed), options)).receipt;
      expect((await auditor.get(path)).tests).toMatchObject([{ result: 'PASS', attempts: 3 }]);
      expect((await auditor.get(`${path}/readiness`)).blockers).toEqual([
        {
          id: `test_failure:t5:${seq}`,
          author: 'op-17',
          failed: ['supply_voltage'],
          code: 'failure_unresolved',
          test_id: 5,
          seq,
          detail: expect.stringContaining(why),
        },
      ]);

      await station.post(`${path}/test`, supply(PASS, at(9)));
      await quality.post(`${path}/history`, entry('UNHOLD'));
      expect(await blockers(path)).toEqual(['failure_unresolved']);
      await quality.post(
        `${path}/${cure}`,
        cure === 'test' ? supply(PASS) : { seq, reason: 'It came first.' },
      );
      expect(await blockers(path)).toEqual([]);
    }
  });

  test.each([
    ['by the same clock', station, at(10, '11:59:59'), undefined],
    ['by over 5 minutes', other, at(10, '11:54:59'), undefined],
    ["from yesterday's spool, by a clock that is right", other, at(9), 0],
    ['from an old system', quality, { ...reset, imported: { source: 'paper' } }, undefined],
  ])('%s blocks nothing', async (_, sender, failed, clock) => {
    const path = await readyDevice(station);
    await station.post(`${path}/test`, supply(PASS, at(10)));
    await sender.post(`${path}/test`, supply(FAIL, failed), clock === undefined ? {} : sentAt(clock));
    expect(await blockers(path)).toEqual([]);
  });

  test('a retest on the same wrong clock answers it', async () => {
    const path = await readyDevice(station);
    await station.post(`${path}/test`, supply(PASS));
    await other.post(`${path}/test`, supply(FAIL, fromNow(-3601)), sentAt(-3600));
    await other.post(`${path}/test`, supply(PASS, fromNow(-3600)), sentAt(-3600));
    expect(await blockers(path)).toEqual([]);
  });

  test('a pass by a clock that is an hour fast does not answer a failure that truly followed it', async () => {
    const path = await readyDevice(station);
    await station.post(`${path}/test`, supply(FAIL, fromNow(-1800)));
    await other.post(`${path}/test`, supply(PASS, fromNow(-60)), sentAt(3600));
    expect(await blockers(path)).toEqual(['failure_unresolved']);
  });

  test.each([
    ['has only a date, the same day', '2024-10-22 14:00:00', '2024-10-22', ['failure_unresolved']],
    ['has only a date, the day before', '2024-10-22 14:00:00', '2024-10-21', []],
    ['falls in a repeated hour', '2024-10-27 02:40:00', '2024-10-27 02:10:00', ['failure_unresolved']],
    ['is a minute earlier in a folder of reports', '2024-10-22 14:00:00', '2024-10-22 13:59:00', []],
  ])('in a file that %s', async (_, passed, failed, expected) => {
    const path = await readyDevice(station);
    for (const [time, volts] of [
      [passed, PASS],
      [failed, FAIL],
    ]) {
      const file = `did,test_id,occurred_at,supply_voltage\n${didOf(path)},5,${time},${volts}\n`;
      await quality.post('/imports?tz=Europe/Berlin', file);
    }
    expect(await blockers(path)).toEqual(expected);
  });
});

test('a rework that another clock dates just before the pass still needs its retest', async () => {
  const path = await readyDevice(station);
  await other.post(`${path}/history`, entry('REWORK', { retest: [5], ...at(2, '11:58:00') }));
  expect(await blockers(path)).toEqual(['retest_required']);
});

test('an UNHOLD lifts the holds recorded before it, and only those', async () => {
  const path = await readyDevice(station);
  for (const [type, day] of [
    ['HOLD', 3],
    ['UNHOLD', 5],
    ['HOLD', 4],
  ])
    await quality.post(`${path}/history`, entry(type, at(day)));
  expect(await blockers(path)).toEqual(['on_hold']);
  await station.post(`${path}/history`, entry('HOLD', fromNow(240)));
  await quality.post(`${path}/history`, entry('UNHOLD'));
  expect(await blockers(path)).toEqual([]);
});

test('both devices agree on a component that is removed ahead of time and installed again', async () => {
  const [assembly, part] = [await readyDevice(station), await readyDevice(station)];
  await place(assembly, part, 'install', at(3));
  await place(assembly, part, 'remove', { retest: [], ...fromNow(240) });
  await place(assembly, part);
  await station.post(`${part}/history`, entry('SCRAP'));
  expect([(await auditor.get(part)).parent, await blockers(assembly)]).toEqual([
    didOf(assembly),
    ['component_not_ready'],
  ]);
  await place(assembly, part, 'remove', { retest: [] });
  expect([(await auditor.get(part)).parent, await blockers(assembly)]).toEqual([null, []]);
});

describe('a flawed request', () => {
  const flaws = [
    ['time_in_future', () => fromNow(360)],
    ['unknown_file', () => ({ attachments: [{ name: 'scope.png', sha256: 'a'.repeat(64) }] })],
    ['unknown_version', () => ({ version: 9 })],
  ];
  test.each(flaws)('with %s is refused as a pass, and recorded as a failure', async (code, flaw) => {
    const path = await readyDevice(station);
    expect(await station.outcome('POST', `${path}/test`, supply(PASS, flaw()))).toBe(`422 ${code}`);
    const { test: run, receipt } = await station.post(`${path}/test`, supply(FAIL, flaw()));
    expect(run).toMatchObject({ result: 'FAIL', flaws: [{ code }], last_modified: receipt.recorded_at });
    expect(run.attachments?.map(({ stored }) => stored) ?? [false]).toEqual([false]);
    expect(await blockers(path)).toEqual(['test_failed']);
  });

  test('that is dated far ahead still holds a device, but does not lift the hold', async () => {
    const path = await readyDevice(station);
    await station.post(`${path}/history`, entry('HOLD', fromNow(86_400)));
    expect(await quality.outcome('POST', `${path}/history`, entry('UNHOLD', fromNow(360)))).toBe(
      '422 time_in_future',
    );
    expect(await blockers(path)).toEqual(['on_hold']);
  });

  test("with a sender's time that cannot be read is refused", async () => {
    const options = { headers: { 'X-Sender-Time': 'noon' } };
    expect(await station.outcome('POST', `${await newDevice(station)}/test`, supply(PASS), options)).toBe(
      '400 invalid_request',
    );
  });
});
