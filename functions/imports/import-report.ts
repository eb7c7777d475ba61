import { withProfile } from '../../shared/formats/profiles.ts';
import { readImport, type CalibrationReport } from '../../shared/formats/read-import.ts';
import type { Report } from '../../shared/formats/read-report.ts';
import { WRITERS, defineEndpoint } from '../../shared/http/endpoint.ts';
import { jsonReply } from '../../shared/http/reply.ts';
import { senderClockOf } from '../../shared/http/sender-clock.ts';
import { latestOf } from '../../shared/records/catalog/catalog.ts';
import { Refusal } from '../../shared/records/refusal.ts';
import { openCatalog } from '../../shared/store/catalog.ts';
import { ImportQuery } from './import-query.ts';
import { checkProfileTest, measuredBy } from './import-questions.ts';
import { ImportAnswer, runImport } from './run-import.ts';

export const importReport = defineEndpoint({
  route: 'POST /imports',
  summary:
    'Record the runs in an OpenHTF, WSJF, ATML, TestStand, JUnit, CSV or Excel file, or the calibrations in a table.',
  roles: WRITERS,
  workload: 'heavy',
  input: { query: ImportQuery, body: 'bytes', takesGzip: true },
  output: { 200: ImportAnswer, 201: ImportAnswer },
  async handle(call) {
    const reader = await openCatalog(call.store);
    const { options, profile } = await withProfile(
      call.body,
      await reader.runAndLoad((catalog) => latestOf(catalog, 'import_profile')),
      call.query,
    );
    const kept = profile && options.test_id && !call.query.test_id && { profile, test_id: options.test_id };
    let report: Report | CalibrationReport | undefined;
    try {
      const isMeant = kept
        ? await reader.runAndLoad((catalog) => measuredBy(catalog, kept.test_id))
        : () => true;
      report = await readImport(call.body, { ...options, isMeant }, () =>
        reader.runAndLoad((catalog) => latestOf(catalog, 'quantity')),
      );
      if (kept && 'runs' in report) {
        const { runs } = report;
        await reader.runAndLoad((catalog) => checkProfileTest(runs, catalog, kept));
      }
      const answer = await runImport(
        { ...call, query: options, reader, sender: senderClockOf(call) },
        report,
      );
      const recorded = !answer.dry_run && answer.results.some(({ status }) => status === 'recorded');
      return jsonReply(recorded ? 201 : 200, { ...answer, profile, layout: report.layout });
    } catch (error) {
      // How the file was read may be the cause, so a refusal shows it as an answer does.
      if (error instanceof Refusal) {
        error.extras.layout ??= report?.layout;
        error.extras.profile = profile;
      }
      throw error;
    }
  },
});
