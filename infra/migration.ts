import { CfnOutput, Duration, Stack } from 'aws-cdk-lib';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct, IDependable } from 'constructs';
import type { Bundle } from './bundle.ts';
import { DeployStep } from './deploy-step.ts';
import type { Platform } from './ledger-function.ts';

/** Migrates the database at deploy. Whatever depends on the result keeps its old code until that succeeds. */
export function addMigration(
  scope: Construct,
  platform: Platform,
  bundle: Bundle,
  adminKey: ISecret,
): IDependable {
  const { handler, result } = new DeployStep(scope, 'Migration', platform, {
    description: 'Migrates the database, and makes the first admin key',
    bundle,
    user: 'migrator',
    // The least that has a whole processor. Stations wait while it folds the devices again.
    memorySize: 1769,
    // A minute less than the provider's own limit, so that it can report a timeout.
    timeout: Duration.minutes(14),
    takesTurns: true,
    environment: { QC_ADMIN_KEY_SECRET: adminKey.secretArn },
  });
  handler.addToRolePolicy(
    new PolicyStatement({ actions: ['secretsmanager:PutSecretValue'], resources: [adminKey.secretArn] }),
  );

  const stack = Stack.of(scope);
  new CfnOutput(stack, 'AdminKeySecret', {
    description: 'The secret that holds the first admin key',
    value: adminKey.secretArn,
  });
  new CfnOutput(stack, 'MigratorFunction', { value: handler.functionName });
  return result;
}
