import { isUnavailable } from '../../shared/store/database/failures.ts';
import { migrate } from '../../shared/store/schema/migrate.ts';
import { despiteOutages } from '../../shared/store/schema/outages.ts';
import type { DeviceChange } from '../../shared/store/schema/upgrade/changes.ts';
import { SCHEMA_VERSION } from '../../shared/store/schema/version.ts';
import { messageOf } from '../command-error.ts';
import { withDatabase } from '../open-database.ts';
import { safeText } from '../terminal.ts';

export function describeChange(
  { did, ready, blockers, approvalSuperseded }: DeviceChange,
  dryRun?: boolean,
): string {
  const reasons = blockers.map(({ code, detail }) => `\n  ${code}: ${safeText(detail)}`).join('');
  const changes = [
    ...(approvalSuperseded ? [`${dryRun ? 'would have' : 'has'} its approval superseded`] : []),
    ...(ready === false ? [`${dryRun ? 'would stop' : 'stops'} being ready`] : []),
    ...(ready === true ? [`${dryRun ? 'would become' : 'becomes'} ready`] : []),
  ];
  return `${safeText(did)} ${changes.join(', and ')}.${reasons}`;
}

export function runMigration({ dryRun }: { dryRun?: boolean }): Promise<void> {
  return withDatabase(async (db) => {
    const onChange = (each: DeviceChange): void => console.log(describeChange(each, dryRun));
    const steps = await despiteOutages((onProgress) => migrate(db, { dryRun, onChange, onProgress }), {
      // A dry run saves no progress, and would list its devices again.
      mayPass: (error) => !dryRun && isUnavailable(error),
      onRetry: (error) => console.error(`Trying again, after: ${messageOf(error)}`),
    });
    for (const step of steps) console.log(`${dryRun ? 'would ' : ''}${step}`);
    const state = `The database ${db.databaseName} is at schema version ${SCHEMA_VERSION}.`;
    if (steps.length === 0) console.log(`Nothing to do. ${state}`);
    else console.log(dryRun ? 'Nothing was changed.' : state);
  });
}
