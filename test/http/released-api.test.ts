import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { ENDPOINTS } from '../../functions/endpoints.ts';
import { openApiDocument } from '../../shared/http/openapi.ts';
import { EXCEPTIONS_TO_FIRST_RELEASE } from './contract-exceptions.ts';
import { narrowings } from './narrowings.ts';

/** What a released commit served. Never regenerate one. */
const servedBy = (commit: string) =>
  JSON.parse(readFileSync(new URL(`fixtures/openapi-${commit}.json`, import.meta.url), 'utf8'));
const released = () => servedBy('0b0001c');

test.each([
  ['0b0001c', EXCEPTIONS_TO_FIRST_RELEASE],
  ['5f9c55e', []],
])('nothing that %s served is removed or narrowed, but for the listed exceptions', (commit, exceptions) => {
  const present = JSON.parse(JSON.stringify(openApiDocument(ENDPOINTS, 'test')));
  const listed = exceptions.flatMap(({ findings }) => findings);
  expect(narrowings(servedBy(commit), present).sort()).toEqual(listed.sort());
});

const keyRequest = ({ paths }) => paths['/keys'].post.requestBody.content['application/json'].schema;
const limit = ({ paths }) => paths['/keys'].get.parameters.find(({ name }) => name === 'limit');
const key = ({ components }) => components.schemas.Key;
const allowNull = (schemas, name) => (schemas[name] = { anyOf: [schemas[name], { type: 'null' }] });

test.each([
  ['GET /keys: removed', (api) => delete api.paths['/keys'].get],
  ['GET /whoami: role admin removed', (api) => api.paths['/whoami'].get['x-roles'].shift()],
  ['GET /health: role anyone removed', (api) => (api.paths['/health'].get['x-roles'] = ['admin'])],
  ['GET /keys limit: removed', (api) => (limit(api).name = 'size')],
  ['GET /keys limit: became required', (api) => (limit(api).required = true)],
  ['GET /keys limit: maximum narrowed', (api) => limit(api).schema.maximum--],
  ['GET /keys limit: minimum narrowed', (api) => limit(api).schema.minimum++],
  ['POST /keys body.operator: removed', (api) => delete keyRequest(api).properties.operator],
  ['POST /keys body.operator: became required', (api) => keyRequest(api).required.push('operator')],
  ['POST /keys body.operator: type null removed', (api) => keyRequest(api).properties.operator.anyOf.pop()],
  ['POST /keys body.role: value auditor removed', (api) => keyRequest(api).properties.role.enum.pop()],
  ['POST /keys body.name: maxLength narrowed', (api) => keyRequest(api).properties.name.maxLength--],
  ['POST /keys body.name: pattern narrowed', (api) => (keyRequest(api).properties.name.pattern = '^a')],
  ['GET /keys 200.keys[].role: removed', (api) => delete key(api).properties.role],
  ['GET /whoami 200.revoked_at: became optional', (api) => key(api).required.pop()],
  ['GET /whoami 200.name: type string removed', (api) => (key(api).properties.name.type = 'number')],
  ['GET /whoami 200.name: became nullable', (api) => (key(api).properties.name.type = ['string', 'null'])],
  ['GET /keys 200.keys[].role: became nullable', (api) => allowNull(key(api).properties, 'role')],
  ['GET /keys 200.keys[]: became nullable', (api) => allowNull(api.components.schemas, 'Key')],
  ['GET /whoami 200.operator: type number added', (api) => key(api).properties.operator.type.push('number')],
  ['GET /whoami 200.name: type any added', (api) => (key(api).properties.name = {})],
  [
    'PUT /tests/{test_id} 200: application/json removed',
    (api) => delete api.paths['/tests/{test_id}'].put.responses[200],
  ],
  ['Problem.code: removed', (api) => delete api.components.schemas.Problem.properties.code],
])('the check finds "%s"', (finding, change) => {
  const changed = released();
  change(changed);
  expect(narrowings(released(), changed)).toContain(finding);
});

test('the check lets additions and wider bounds pass', () => {
  const wider = released();
  limit(wider).schema.maximum++;
  keyRequest(wider).properties.note = { type: 'string' };
  keyRequest(wider).properties.role.enum.push('guest');
  allowNull(keyRequest(wider).properties, 'name');
  key(wider).required.push('note');
  expect(narrowings(released(), wider)).toEqual([]);
});
