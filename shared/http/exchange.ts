import type { APIGatewayProxyEvent } from 'aws-lambda';
import type { MendedBody } from '../records/events/flaws.ts';
import type { Connection } from '../store/database/connection.ts';
import { DatabaseUnavailable } from '../store/database/failures.ts';
import type { Store } from '../store/database/store.ts';
import type { Call, Endpoint } from './endpoint.ts';

/** The longest request ends just before API Gateway's 29 seconds do. */
const ALLOWED_MS = { station: 9000, standard: 9000, bulk: 27_000, heavy: 27_000 };

/** One request on its way through the middleware, which fills in `call`. */
export interface Exchange {
  readonly endpoint: Endpoint;
  readonly event: APIGatewayProxyEvent;
  readonly started: number;
  readonly call: Pick<Call, 'deadline' | 'zone' | 'url' | 'header'> & Partial<Call>;
  /** Present if the body was invalid, and was mended in case it tells of a failure. */
  mended?: MendedBody;
}

export function openExchange(endpoint: Endpoint, event: APIGatewayProxyEvent, zone: string): Exchange {
  // The gateway keeps each header's name as it was sent.
  const headers = new Map(
    Object.entries(event.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]),
  );
  const call = {
    deadline: Date.now() + ALLOWED_MS[endpoint.workload],
    zone,
    header: (name: string) => headers.get(name),
    url: () => urlOf(event, headers.get('x-forwarded-proto')),
  };
  return { endpoint, event, started: performance.now(), call };
}

/** Only the request context's path holds the stage, or a custom domain's base path. */
function urlOf(event: APIGatewayProxyEvent, protocol: string | undefined): URL {
  const { domainName, path } = event.requestContext;
  const url = new URL(`${protocol === 'http' ? 'http' : 'https'}://localhost`);
  url.host = domainName ?? '';
  url.pathname = path;
  for (const [name, value] of Object.entries(event.queryStringParameters ?? {})) {
    url.searchParams.append(name, value ?? '');
  }
  return url;
}

/** Gives up at the deadline, however the database hangs. */
export async function withStore<T>(
  connection: Connection,
  deadline: number,
  work: (store: Store) => Promise<T>,
): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new DatabaseUnavailable('No answer in time.')), deadline - Date.now());
  });
  try {
    return await Promise.race([connection.use(work), expiry]);
  } finally {
    clearTimeout(timer);
  }
}
