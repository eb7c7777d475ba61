import * as z from 'zod';
import { READERS, defineEndpoint } from '../../shared/http/endpoint.ts';
import { PageQuery, page, pageSchema } from '../../shared/http/paging.ts';
import { Name } from '../../shared/records/fields.ts';
import { Impact } from '../../shared/records/quality/impact.ts';
import { PeriodQuery, periodOf } from '../../shared/records/time/span.ts';
import { readImpact } from '../../shared/store/quality/impact.ts';

export const getImpact = defineEndpoint({
  route: 'GET /equipment/{id}/impact',
  summary: 'List the devices that an instrument, registered or not, tested or calibrated in a period.',
  roles: READERS,
  workload: 'heavy',
  input: {
    path: z.strictObject({ id: Name.meta({ examples: ['DMM-04'] }) }),
    query: PageQuery.extend(PeriodQuery.shape),
  },
  output: { 200: pageSchema('devices', Impact) },
  handle: (call) =>
    page(call, {
      name: 'devices',
      key: z.string(),
      keyOf: ({ did }: Impact) => did,
      read: (window) => readImpact(call.store.db, call.path.id, periodOf(call.query, call.zone), window),
    }),
});
