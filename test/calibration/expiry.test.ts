import { expect, test } from '@jest/globals';
import { calibrationRecorded } from '../../shared/records/calibration/draft.ts';
import { deviceCreated } from '../../shared/records/devices/drafts.ts';
import { CatalogCache } from '../../shared/store/catalog/cache.ts';
import { DeviceBatch } from '../../shared/store/devices/batch.ts';
import { saveBatch } from '../../shared/store/devices/save-batch.ts';
import { at, blockersOf, didOf, entry, readyDevice, strain } from '../support/catalog.ts';
import { fromNow, lineOf } from '../support/line.ts';
import { documentsExamined } from '../support/profile.ts';
import { PRESSURE, SENSOR_CATALOG, newSensor, pressure } from '../support/sensors.ts';
import { startService } from '../support/service.ts';

const catalog = { ...SENSOR_CATALOG, '/quantities/40': { ...PRESSURE, valid_days: 10 } };
const service = await startService({ catalog });
const { station, quality, auditor, db } = service;
const { blockers, place } = await lineOf(service);
const listed = async (query) => (await auditor.all(`/devices?${query}`, 'devices')).map(({ did }) => did);

async function sensor(calibration, device = {}) {
  const path = await newSensor(station, device);
  await station.post(`${path}/calibration`, pressure({}, calibration));
  return path;
}

test.each([
  [{}, '2024-10-12T12:00:00.000Z'],
  [{ valid_until: '2024-10-05' }, '2024-10-05T23:59:59.999Z'],
  [{ valid_until: '2024-11-01T08:00:00+02:00' }, '2024-11-01T06:00:00.000Z'],
])('with %j, a calibration of 2 October is valid until %s', async (more, last) => {
  const path = await sensor({ ...at(2), ...more });
  const after = new Date(Date.parse(last) + 1).toISOString();
  expect(await blockersOf(auditor, path, `?as_of=${last}`)).toEqual([]);
  expect((await auditor.get(`${path}/readiness?as_of=${after}`)).blockers).toEqual([
    {
      id: 'calibration_expired:df40:2',
      seq: 2,
      code: 'calibration_expired',
      df: 40,
      detail: `Data format 40 (pressure) was valid until ${last}.`,
    },
  ]);
  expect(await blockers(path)).toEqual(['calibration_expired']);
  expect((await auditor.get(`${path}/calibration`)).coefficients[0].expires_at).toBe(last);
  expect(await listed(`calibration_due_before=${last}`)).not.toContain(didOf(path));
  expect(await listed(`calibration_due_before=${after}`)).toContain(didOf(path));
});

test('it expires with no write, for every assembly above it, and a SHIP records that', async () => {
  const [top, middle] = [await readyDevice(station), await readyDevice(station)];
  const path = await sensor({});
  await place(middle, path);
  await place(top, middle);
  expect(await blockers(top)).toEqual([]);
  expect(await blockersOf(auditor, top, `?as_of=${fromNow(11 * 86_400).occurred_at}`)).toEqual([
    'component_not_ready',
  ]);

  const valid_until = fromNow(0.3).occurred_at;
  await station.post(`${path}/calibration`, pressure({}, { valid_until }));
  const { head } = await auditor.get(top);
  await new Promise((resolve) => setTimeout(resolve, 320));
  expect(await blockers(top)).toEqual(['component_not_ready']);
  expect(await auditor.get(top)).toMatchObject({ head });
  expect(await listed('ready=true')).not.toContain(didOf(top));
  await station.post(`${path}/history`, entry('SHIP'));
  expect((await auditor.get(path)).history.at(-1).blockers).toMatchObject([{ code: 'calibration_expired' }]);

  await place(middle, path, 'remove', { retest: [] });
  expect(await blockers(top)).toEqual([]);
});

test('a part that has not changed is judged on a past day by its own calibration, not by its later parts', async () => {
  const [top, middle, old] = [await readyDevice(station), await sensor(at(2)), await sensor(at(1))];
  await place(top, middle, 'install', at(2));
  await place(middle, old, 'install', at(2));
  await station.post(`${old}/calibration`, pressure({}, at(10)));
  expect(await blockersOf(auditor, top, '?as_of=2024-10-11')).toEqual([]);
  expect(await blockersOf(auditor, top, '?as_of=2024-10-13')).toEqual(['component_not_ready']);
});

test('valid_days reaches the calibrations that were recorded before it, from its publication on', async () => {
  const path = await readyDevice(station);
  await station.post(`${path}/calibration`, strain(1, { df: 18, occurred_at: '2015-06-01T00:00:00Z' }));
  expect(await blockers(path)).toEqual([]);
  await quality.put('/quantities/18', { quantity: 'temperature', unit: '°C', valid_days: 365 });
  expect(await blockers(path)).toEqual(['calibration_expired']);
  expect(await blockersOf(auditor, path, '?as_of=2024-10-22')).toEqual([]);
});

test('what is coming due is listed with its date, beside the other filters, and not if it is scrapped', async () => {
  const lot = { lot: 'due' };
  const [past, soon, later, scrapped] = await Promise.all(
    ['2024-10-05', '2090-01-31', '2090-02-01', '2090-01-01'].map((valid_until) =>
      sensor({ ...at(2), valid_until }, lot),
    ),
  );
  await quality.post(`${scrapped}/history`, entry('SCRAP'));
  const query = 'lot=due&calibration_due_before=2090-02-01&limit=1';
  expect((await listed(query)).sort()).toEqual([past, soon].map(didOf).sort());
  expect(await listed(`${query}&ready=false`)).toEqual([didOf(past)]);
  expect((await auditor.get(`/devices?${query}&ready=true`)).devices).toMatchObject([
    { did: didOf(soon), ready: true, calibration_due: '2090-01-31T23:59:59.999Z' },
  ]);
  expect(await listed('lot=due&calibration_due_before=2090-02-02')).toContain(didOf(later));
});

test('in a large fleet, few or many expired devices are all found, and a page reads no more than some hundreds', async () => {
  const dids = Array.from({ length: 2000 }, (_, n) => `F-${String(n).padStart(4, '0')}`);
  const untilOf = (n) => (n % 400 === 399 ? '2024' : n % 2 ? '2080' : '2090') + '-01-01T00:00:00.000Z';
  const store = { db, client: db.client, catalog: new CatalogCache() };
  const stamp = { actor: { operator: 'op-17', station: null, role: 'admin', key_id: 'fill' } };
  const { batch } = await DeviceBatch.decide(store, dids, (made) => {
    const context = made.contextOf(stamp);
    dids.forEach((did, n) => {
      made.append(
        did,
        deviceCreated(context, { did, device_type: 'piezometer', prepared_by: 'op-17' }),
        stamp,
      );
      made.append(did, calibrationRecorded(context, pressure({}, { valid_until: untilOf(n) })), stamp);
    });
  });
  await saveBatch(store, batch, Date.now() + 120_000);

  const before = (year) => dids.filter((_, n) => untilOf(n) < year);
  expect(await listed('did_prefix=F-&ready=false&limit=2')).toEqual(before('2025'));
  expect(await listed('did_prefix=F-&ready=true&limit=500')).toHaveLength(1995);
  expect(await listed('did_prefix=F-&calibration_due_before=2085-01-01&limit=300')).toEqual(before('2085'));
  const examined = (query) => documentsExamined(db, () => auditor.get(`/devices?limit=10&${query}`));
  expect(await examined('ready=false')).toBeLessThan(100);
  expect(await examined('calibration_due_before=2025-01-01')).toBeLessThan(100);
  expect(await examined('calibration_due_before=2085-01-01')).toBeLessThan(700);
  expect(await documentsExamined(db, () => auditor.get('/coefficients?df=40&limit=10'))).toBeLessThan(50);
});
