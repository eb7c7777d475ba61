import type { APIGatewayProxyEvent } from 'aws-lambda';
import * as z from 'zod';
import { MendedBody } from '../records/events/flaws.ts';
import { Refusal, type FieldError } from '../records/refusal.ts';
import { readFile, readJson, readPackedFile } from './body.ts';
import type { Exchange } from './exchange.ts';
import { describeIssue, fieldErrors, invalidRequest } from './field-errors.ts';
import { mendBody } from './mend-body.ts';

const NOTHING = z.strictObject({});

/** Checks the path, the query and the body, and refuses once, with every bad field. */
export function validate(exchange: Exchange): void {
  const { endpoint, event, call } = exchange;
  const { input } = endpoint;
  const errors: FieldError[] = [];
  function parse(schema: z.ZodType, sent: unknown, noun: string): unknown {
    const { success, data, error } = schema.safeParse(sent, { error: describeIssue });
    if (!success) errors.push(...fieldErrors(error.issues, schema, noun).slice(0, 1000));
    return data;
  }

  const path = input.path && parse(input.path, pathOf(event), 'path parameter');
  const query = parse(input.query ?? NOTHING, queryOf(event, errors), 'query parameter');
  const file = (): Buffer =>
    input.takesGzip ? readPackedFile(event, call.header('content-encoding')) : readFile(event);
  const isAddressed = errors.length === 0;
  const json = input.body && input.body !== 'bytes' ? readJsonOf(exchange) : undefined;
  let body = input.body === 'bytes' ? file() : input.body && parse(input.body, json, 'field');
  if (errors.length > 0) {
    const mended = isAddressed && input.mendedTo && mendBody(input.mendedTo, json);
    if (!mended) throw invalidRequest(errors);
    exchange.mended = new MendedBody(invalidRequest(errors), mended.repairs);
    body = mended.body;
  }
  Object.assign(call, { path, query, body });
}

/** A whole escape, so that an escaped backslash is passed over. The group is half of a surrogate pair. */
const ESCAPE = /\\ud[89ab]..\\ud[c-f]..|(\\ud[89a-f]..)|\\./gi;

/** Notes that a station cut in the middle of a character are no reason to lose a failure. */
function readJsonOf(exchange: Exchange): unknown {
  const { mendedTo, beforeParsing = (json: string): string => json } = exchange.endpoint.input;
  try {
    return readJson(exchange.event, beforeParsing);
  } catch (error) {
    if (!mendedTo || !(error instanceof Refusal) || error.code !== 'invalid_text') throw error;
    exchange.mended = new MendedBody(error, []);
    return readJson(exchange.event, (json) =>
      beforeParsing(json.replace(ESCAPE, (escape, half?: string) => (half ? '\uFFFD' : escape))),
    );
  }
}

/** The gateway leaves path parameters percent-encoded. */
function pathOf({ pathParameters }: APIGatewayProxyEvent): Record<string, string> {
  const decoded: Record<string, string> = {};
  for (const [field, text = ''] of Object.entries(pathParameters ?? {})) {
    try {
      decoded[field] = decodeURIComponent(text);
    } catch {
      throw invalidRequest([{ field, message: 'has broken percent-encoding; write a % itself as %25' }]);
    }
  }
  return decoded;
}

function queryOf(event: APIGatewayProxyEvent, errors: FieldError[]): object {
  for (const [field, values = []] of Object.entries(event.multiValueQueryStringParameters ?? {})) {
    if (values.length > 1) errors.push({ field, message: 'is given more than once' });
    // zod passes over a member of this name in silence.
    if (field === '__proto__') errors.push({ field, message: 'is not a known query parameter' });
  }
  return event.queryStringParameters ?? {};
}
