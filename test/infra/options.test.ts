import { expect, test } from '@jest/globals';
import type { Stack } from 'aws-cdk-lib';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import type { Route } from '../../infra/routes.ts';
import { synthesise, VARIANTS } from './support/synthesise.ts';

const FIFTY: Route[] = Array.from({ length: 50 }, (_, index) => ({
  name: `route${index}`,
  endpoint: {
    method: 'GET',
    path: `/route${index}`,
    database: 'reader',
    workload: index < 10 ? 'station' : 'standard',
  },
}));
const { api, data, stackNames } = synthesise(VARIANTS.everyOption, FIFTY);
const station = api.lambda('Routesroute0');

test("stays well under CloudFormation's 500 resources with 50 endpoints and every option", () => {
  expect(api.resources.length).toBeLessThan(320);
});

test("uses the operator's own secrets, key and network, and makes nothing in Atlas", () => {
  expect(stackNames).toEqual(['Plant2Data', 'Plant2Api']);
  expect(data.text).not.toMatch(/MongoDB::|AWS::EC2::/);
  expect(station.Properties.Environment.Variables).toEqual({
    POWERTOOLS_SERVICE_NAME: 'Plant2',
    QC_DATABASE_SECRET: 'qc/reader',
    QC_TIME_ZONE: 'Europe/Berlin',
  });
  expect(station.Properties.VpcConfig.SecurityGroupIds).toEqual(['sg-0a1b2c3d']);
  const resourcesOf = (action: string) =>
    api.grants(station).find((grant) => grant.action === action)!.resources;
  expect(JSON.stringify(resourcesOf('secretsmanager:GetSecretValue'))).toContain(':secret:qc/reader-??????"');
  expect(resourcesOf('kms:Decrypt')).toEqual([VARIANTS.everyOption.database.secretsKeyArn]);
});

test('keeps containers ready for the station routes alone, and sends their traffic there', () => {
  const provisioned = api.routes().filter(({ handler }) => handler.Type === 'AWS::Lambda::Alias');
  expect(provisioned.map(({ route }) => route)).toEqual(
    FIFTY.slice(0, 10).map(({ endpoint }) => `GET ${endpoint.path}`),
  );
  expect(provisioned[0]!.handler.Properties.ProvisionedConcurrencyConfig).toEqual({
    ProvisionedConcurrentExecutions: 2,
  });
});

test('answers under the custom domain and nowhere else', () => {
  expect(api.outputs.Url.Value).toBe('https://qc.example.com/ledger/');
  expect(api.ofType('AWS::ApiGateway::RestApi')[0]!.Properties.DisableExecuteApiEndpoint).toBe(true);
});

test("admits the factory's addresses alone, with no rule that would block a large body", () => {
  const { DefaultAction, Rules } = api.ofType('AWS::WAFv2::WebACL')[0]!.Properties;
  expect(DefaultAction).toEqual({ Block: {} });
  expect(Rules.map(({ Statement }) => api.target(Statement).Properties.Addresses)).toEqual([
    ['203.0.113.0/24'],
  ]);
  expect(api.ofType('AWS::WAFv2::WebACLAssociation')).toHaveLength(1);
});

test('cdk-nag stops the synthesis of a resource that breaks its rules', () => {
  // A jest mock would put this file in the sandbox, which loads the CDK again.
  const { error } = console;
  console.error = () => {};
  const addOpenBucket = (app) => new Bucket(app.node.findChild('QcLedgerApi') as Stack, 'Open');
  expect(() => synthesise(VARIANTS.existing, FIFTY.slice(0, 1), addOpenBucket)).toThrow(/AwsSolutions-S10/);
  console.error = error;
});
