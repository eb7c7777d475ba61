import { expect, test } from '@jest/globals';
import { ENDPOINTS } from '../../functions/endpoints.ts';
import { newDevice, supply } from '../support/catalog.ts';
import { startPrivateMongod } from '../support/private-mongod.ts';
import { startService } from '../support/service.ts';

const { as, db, logs } = await startService();

test('the OpenAPI document has every route, and an example that each JSON body accepts', async () => {
  const { openapi, paths, servers } = await as().get('/openapi.json');
  expect([openapi, servers]).toEqual(['3.1.0', [{ url: 'https://qc.test/v1' }]]);
  for (const { endpoint } of ENDPOINTS) {
    const example =
      paths[endpoint.path][endpoint.method.toLowerCase()].requestBody?.content['application/json']?.example;
    if (typeof endpoint.input.body === 'object')
      expect(endpoint.input.body.safeParse(example).error).toBeUndefined();
  }
});

test('the OpenAPI document names the headers that a write takes', async () => {
  const { paths } = await as().get('/openapi.json');
  const headersOf = ({ parameters }) =>
    parameters.filter((each) => each.in === 'header').map(({ name }) => name);
  expect(headersOf(paths['/device/{did}/test'].post)).toEqual(['Idempotency-Key', 'X-Sender-Time']);
  expect(headersOf(paths['/keys'].post)).toEqual(['Idempotency-Key']);
  expect(headersOf(paths['/keys'].get)).toEqual([]);
});

test('writes one log line for each request, which CloudWatch reads as metrics', async () => {
  logs.length = 0;
  const { body, headers } = await as('wrong').send('GET', '/whoami');
  expect(logs.map((line) => JSON.parse(line))).toMatchObject([
    {
      request_id: body.request_id,
      route: 'GET /whoami',
      status: 401,
      service: 'qc-ledger',
      RefusedKeys: 1,
      _aws: { CloudWatchMetrics: [{ Namespace: 'QCLedger', Dimensions: [['service']] }] },
    },
  ]);
  expect(headers['X-Request-Id']).toBe(body.request_id);
});

test('health says when the schema is behind', async () => {
  expect(await as().get('/health')).toEqual({ status: 'ok', schema_version: 3 });
  await db.collection('schema').deleteMany({});
  expect(await as().outcome('GET', '/health')).toBe('503 schema_outdated');
});

test('answers 503 while MongoDB is stopped, and carries on once it is back', async () => {
  const mongod = await startPrivateMongod();
  const own = await startService({ uri: mongod.uri });
  try {
    const path = await newDevice(own.station);
    const cold = own.container();
    const ask = () =>
      Promise.all([
        own.station.send('POST', `${path}/test`, supply(3.3)),
        own.auditor.send('GET', path),
        cold.as().send('GET', '/health'),
      ]);
    await mongod.stop('SIGKILL');
    const stopped = Date.now();
    const away = await ask();
    expect(Date.now() - stopped).toBeLessThan(10_000);
    expect(away.map(({ status, headers }) => [status, headers['Retry-After']])).toEqual(
      Array(3).fill([503, '2']),
    );

    await mongod.start();
    expect((await ask()).map(({ status }) => status)).toEqual([201, 200, 200]);
    expect((await own.auditor.get(path)).tests[0].attempts).toBe(1);
  } finally {
    await own.stop();
    await mongod.remove();
  }
});
