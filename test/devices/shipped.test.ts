import { describe, expect, test } from '@jest/globals';
import { at, didOf, entry, newDevice, readyDevice, strain, supply, visual } from '../support/catalog.ts';
import { fromNow, lineOf } from '../support/line.ts';
import { runCli } from '../support/run-cli.ts';
import { sealNow } from '../support/sealing.ts';
import { startService } from '../support/service.ts';

const service = await startService();
const { station, quality, auditor, db } = service;
const { other, blockers, follow, place } = await lineOf(service);

describe('a SHIP from a clock that is slow', () => {
  const stood = async (path: string, seconds: number, sender = other) => {
    const headers = { 'X-Sender-Time': fromNow(seconds).occurred_at };
    const { history } = await sender.post(`${path}/history`, entry('SHIP', fromNow(seconds)), { headers });
    return history.blockers.map(({ code }) => code);
  };

  test.each([-120, -3600])("by %d seconds stores a hold before it, and a component's", async (seconds) => {
    const [path, part] = [await readyDevice(station), await readyDevice(station)];
    await place(path, part);
    for (const each of [path, part]) await quality.post(`${each}/history`, entry('HOLD'));
    expect(await stood(path, seconds)).toEqual(['on_hold', 'component_not_ready']);
  });

  test('counts a pass just before it, but not one that its own clock puts after it', async () => {
    const found = [];
    for (const tester of [station, other]) {
      const path = await newDevice(station, { device_type: 'board' });
      await tester.post(`${path}/test`, visual('PASS', fromNow(-10)));
      found.push(await stood(path, -120));
    }
    expect(found).toEqual([[], ['test_missing']]);
  });
});

describe('after its type gains a required test', () => {
  let made = 0;
  /** A shipped assembly of three levels, and a spare in stock. */
  async function shipped(ship = entry('SHIP')) {
    const device_type = `model-${++made}`;
    const publish = (...ids: number[]) =>
      quality.put(`/device_types/${device_type}`, { required_tests: ids.map((test_id) => ({ test_id })) });
    await publish(5);
    const paths = [];
    for (let n = 0; n < 4; n += 1) paths.push(await readyDevice(station, { device_type }));
    await place(paths[0], paths[1]);
    await place(paths[1], paths[2]);
    const { seq } = (await station.post(`${paths[0]}/history`, ship)).receipt;
    await new Promise((resolve) => setTimeout(resolve, 5));
    await publish(5, 1);
    const readiness = async () => Promise.all(paths.map(async (path) => (await blockers(path)).length === 0));
    return { paths, seq, readiness };
  }

  test('a shipped device stays ready with its components, until it returns', async () => {
    const { paths, readiness } = await shipped();
    expect(await readiness()).toEqual([true, true, true, false]);
    expect(await auditor.get(`${paths[2]}/readiness`)).toMatchObject({ device_type_version: 1 });
    expect((await auditor.get(`${paths[0]}/components`)).components).toMatchObject([
      { ready: true },
      { ready: true },
    ]);
    await follow(paths[2], [
      [station, 'test', supply(3), ['test_failed']],
      [station, 'test', supply(3.3), []],
    ]);
    await follow(paths[0], [
      [station, 'history', entry('RETURN'), ['test_missing', 'returned', 'component_not_ready']],
    ]);
    expect(await readiness()).toEqual([false, false, false, false]);
  });

  test.each([
    [
      'a void of the SHIP',
      (path, seq) => quality.post(`${path}/corrections`, { seq, reason: 'Still here.' }),
    ],
    ['a RETURN from a slow clock', (path) => other.post(`${path}/history`, entry('RETURN', fromNow(-120)))],
  ])('%s ends that', async (_, write) => {
    const { paths, seq, readiness } = await shipped();
    await write(paths[0], seq);
    expect(await readiness()).toEqual([false, false, false, false]);
  });

  test("what is removed from it, or installed later, is judged by today's type", async () => {
    const { paths, readiness } = await shipped();
    await place(paths[0], paths[1], 'remove', { retest: [] });
    expect(await readiness()).toEqual([true, false, false, false]);
    await place(paths[0], paths[3]);
    expect(await readiness()).toEqual([false, false, false, false]);
  });

  test('a component that has a SHIP of its own comes back with its assembly', async () => {
    const device_type = `model-${++made}`;
    await quality.put(`/device_types/${device_type}`, { required_tests: [{ test_id: 5 }] });
    const [top, part] = [await readyDevice(station), await readyDevice(station, { device_type })];
    await place(top, part);
    for (const path of [part, top]) await station.post(`${path}/history`, entry('SHIP'));
    await new Promise((resolve) => setTimeout(resolve, 5));
    await quality.put(`/device_types/${device_type}`, { required_tests: [{ test_id: 5 }, { test_id: 1 }] });
    expect(await blockers(part)).toEqual([]);
    await station.post(`${top}/history`, entry('RETURN'));
    expect(await blockers(part)).toEqual(['test_missing']);
  });

  test("a second SHIP is judged by today's type", async () => {
    const { paths } = await shipped();
    const { history } = await station.post(`${paths[0]}/history`, entry('SHIP'));
    expect(history.blockers.map(({ code }) => code)).toEqual(['test_missing', 'component_not_ready']);
  });

  test.each([
    ['was reset', () => ({ occurred_at: '2009-01-01T00:00:00Z' })],
    ['is 2 minutes slow', () => fromNow(-120)],
  ])('a SHIP by a clock that %s earns no older type', async (_, when) => {
    const { paths } = await shipped();
    await follow(paths[3], [[other, 'history', entry('SHIP', when()), ['test_missing']]]);
  });

  test('a SHIP that is dated before the device was made earns no older type', async () => {
    const { device_type } = await auditor.get((await shipped()).paths[0]);
    const path = await readyDevice(station, { device_type, occurred_at: undefined });
    await follow(path, [[station, 'history', entry('SHIP', fromNow(-86_400)), ['test_missing']]]);
  });

  test('a SHIP by a slow clock takes along what was installed just before', async () => {
    const { readiness } = await shipped(entry('SHIP', fromNow(-120)));
    expect(await readiness()).toEqual([true, true, true, false]);
  });

  test('the audit and rebuild know which version is right', async () => {
    const { paths } = await shipped();
    await station.post(`${paths[2]}/calibration`, strain(2, at(4)));
    const { verifierKey } = await sealNow(db);
    const env = await service.listen();
    const audit = () => runCli(['audit', '--key', verifierKey], env);
    expect(await audit()).toMatchObject({ code: 0 });
    const _id = didOf(paths[2]);
    await db.collection('devices').updateOne({ _id }, { $set: { 'lookup.shipment.at': at(1).occurred_at } });
    expect(await audit()).toMatchObject({ code: 1, stdout: expect.stringContaining(_id) });
    expect(await runCli(['rebuild', _id], { MONGODB_URI: service.uri })).toMatchObject({ code: 0 });
    expect(await audit()).toMatchObject({ code: 0 });
  });
});
