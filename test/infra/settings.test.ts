import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ENDPOINTS } from '../../functions/endpoints.ts';
import { checkConnections } from '../../infra/connections.ts';
import { describeRates } from '../../infra/rates.ts';
import { parseSettings, SettingsError } from '../../infra/settings.ts';

const MANAGED = { region: 'eu-west-1', database: { kind: 'managed' } };
const SECRETS = { reader: 'r', writer: 'w', signer: 'si', sealer: 'se', migrator: 'm' };
const existing = (database: object) => ({ database: { kind: 'existing', secrets: SECRETS, ...database } });
const certificateArn = 'arn:aws:acm:us-east-1:111122223333:certificate/abc';

test.each([
  [{ region: undefined }, /region: set it to the AWS region/],
  [{ database: undefined }, /database: set database.kind to "managed"/],
  [{ database: { kind: 'managed', tier: 'M0' } }, /database.tier: .*no PrivateLink/],
  [{ database: { kind: 'managed', version: '8.2' } }, /database.version: .*no minor version/],
  [{ database: { kind: 'managed', version: '7.0' } }, /database.version: .*"8.0" or a later/],
  [{ timeZone: 'CEST+1' }, /timeZone: set it to the IANA name/],
  [{ timezone: 'UTC' }, /Unrecognized key: "timezone"/],
  [{ allowedAddresses: ['0.0.0.0/0'] }, /allowedAddresses.0: that is much of the internet/],
  [{ allowedAddresses: ['192.168.1.0/24'] }, /public ranges/],
  [{ allowedAddresses: [] }, /would shut everyone out/],
  [{ domain: { name: 'qc.example.com', certificateArn } }, /request the certificate in eu-west-1/],
  [{ concurrency: { provisioned: 99 } }, /at most concurrency.station/],
  [existing({ secrets: undefined }), /name a secret for each database role/],
  [existing({ secrets: { ...SECRETS, reader: 'w' } }), /give each role its own secret/],
])('refuses %j, and says what to set', (change, message) => {
  expect(() => parseSettings({ ...MANAGED, ...change })).toThrow(message);
});

test('does not repeat a connection string that was pasted in place of a name', () => {
  const secrets = { ...SECRETS, reader: 'mongodb+srv://reader:hunter2@cluster.example.net' };
  const parse = () => parseSettings({ ...MANAGED, ...existing({ secrets }) });
  expect(parse).toThrow(/database.secrets.reader: .*never to the connection string itself/);
  expect(parse).not.toThrow(/hunter2/);
});

test('reads the same settings from the JSON text that --context gives', () => {
  expect(parseSettings(JSON.stringify(MANAGED))).toEqual(parseSettings(MANAGED));
});

test('answers any other block with a message about the settings, not a crash', () => {
  fc.assert(
    fc.property(fc.oneof(fc.jsonValue(), fc.constant(undefined)), (value) => {
      expect(() => parseSettings(value)).toThrow(SettingsError);
      expect(() => parseSettings({ ...MANAGED, database: value, domain: value })).toThrow(SettingsError);
    }),
    { seed: 4 },
  );
});

const ROUTES = (['station', 'standard', 'heavy'] as const).map((workload) => ({
  name: workload,
  endpoint: { method: 'GET', path: `/${workload}`, database: 'reader' as const, workload },
}));
const check = (change: object) => checkConnections(parseSettings({ ...MANAGED, ...change }), ROUTES);

test('counts a container for each reserved place, and for each function beside the routes', () => {
  expect(check({ concurrency: { station: 10, standard: 5, heavy: 2 } })).toMatch(/^At most 20 containers/);
});

test('refuses more containers than the tier has connections for, and takes them on a larger tier', () => {
  const concurrency = { station: 550 };
  expect(() => check({ concurrency })).toThrow(/concurrency: .*1500.*Lower it/);
  expect(() => check({ concurrency, ...existing({ connectionLimit: 500 }) })).toThrow(/500/);
  expect(check({ concurrency, database: { kind: 'managed', tier: 'M40' } })).toMatch(/6000/);
});

test('warns of containers that could hold over four fifths of the connections', () => {
  expect(check({ concurrency: { station: 390 }, throttle: { burst: 1 } })).toMatch(
    /^At most 400 containers[^\n]*$/,
  );
  expect(check({ concurrency: { station: 391 }, throttle: { burst: 1 } })).toMatch(
    /\nWarning: .*few connections to spare/,
  );
});

test('refuses a burst of cold starts that a small tier could not admit in time', () => {
  const burst = { throttle: { burst: 500 }, concurrency: { station: 100 } };
  expect(() => check(burst)).toThrow(/throttle.burst: M10 admits 15 new connections a second/);
  expect(() => check({ ...burst, database: { kind: 'managed', tier: 'M30' } })).not.toThrow();
});

test('warns that nothing bounds the connections when no concurrency is reserved', () => {
  expect(check({ concurrency: { reserve: false } })).toMatch(/^Warning: .*nothing bounds/);
});

test.each(['8.0', '9.0', '10.0'])('takes the major version %s', (version) => {
  expect(parseSettings({ ...MANAGED, database: { kind: 'managed', version } }).database).toMatchObject({
    version,
  });
});

test('warns of a throttle above ten requests a second for each station container', () => {
  const rates = (change: object) => describeRates(parseSettings({ ...MANAGED, ...change })).join('\n');
  expect(rates({})).toBe('The most requests a second on one route: station 100, standard 40, heavy 30.');
  expect(rates({ throttle: { rate: 150 } })).not.toContain('Warning');
  expect(rates({ throttle: { rate: 151 } })).toMatch(/Warning: throttle.rate .*station to 16, .* to 150/);
  expect(rates({ concurrency: { station: 5 } })).toMatch(/Warning: .*admits 50 requests/);
  expect(rates({ throttle: { rate: 999 }, concurrency: { reserve: false } })).toBe('');
});

const checkAllRoutes = (change: object) =>
  checkConnections(parseSettings({ ...MANAGED, ...change }), ENDPOINTS);

// The least limit on connections that each release asked for.
test.each([
  ['0b0001c', (station, standard, heavy) => ((5 * station + 35 * standard + 6 * heavy + 2) * 4) / 0.75],
  ['5f9c55e', (station, standard, heavy) => ((7 * station + 43 * standard + 8 * heavy + 3) * 3) / 0.8],
])('takes all limits that release %s took, although there are more routes', (_, leastLimit) => {
  const limit = fc.integer({ min: 1, max: 2000 });
  fc.assert(
    fc.property(limit, limit, limit, (station, standard, heavy) => {
      const connectionLimit = Math.ceil(leastLimit(station, standard, heavy));
      const change = { concurrency: { station, standard, heavy }, ...existing({ connectionLimit }) };
      expect(() => checkAllRoutes(change)).not.toThrow();
    }),
    {
      seed: 13,
      examples: [
        [2000, 1, 1],
        [1, 2000, 1],
        [1, 1, 2000],
      ],
    },
  );
});

test('the sums in the docs are those of the routes', () => {
  const read = (page: string) => readFileSync(new URL(`../../docs/${page}.md`, import.meta.url), 'utf8');
  const [containers, connections, , quota] = checkAllRoutes({}).match(/\d+/g)!;
  expect(read('sizing')).toContain(`**${containers}, or ${connections} connections**`);
  expect(read('deploy')).toContain(`${quota} by default`);
  const { concurrency } = JSON.parse(`{${/"concurrency": \{"station".*?\}/.exec(read('deploy'))![0]}}`);
  expect(checkAllRoutes({ concurrency, ...existing({ connectionLimit: 500 }) })).toMatch(/^At most[^\n]*$/);
});
