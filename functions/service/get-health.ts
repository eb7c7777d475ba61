import * as z from 'zod';
import { defineEndpoint } from '../../shared/http/endpoint.ts';
import { SCHEMA_VERSION, requireCurrentSchema } from '../../shared/store/schema/version.ts';

export const getHealth = defineEndpoint({
  route: 'GET /health',
  summary: 'Say whether the database answers and its schema is current; 503 if not.',
  roles: 'anyone',
  output: { 200: z.strictObject({ status: z.literal('ok'), schema_version: z.int() }) },
  async handle({ store }) {
    await requireCurrentSchema(store.db);
    return { status: 'ok' as const, schema_version: SCHEMA_VERSION };
  },
});
