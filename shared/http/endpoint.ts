import type * as z from 'zod';
import { ROLES, type Role } from '../records/events/actor.ts';
import type { Idempotency, Stamp } from '../records/events/stamp.ts';
import type { Key } from '../records/keys/key.ts';
import type { DatabaseRole } from '../store/database/privileges.ts';
import type { Store } from '../store/database/store.ts';
import type { Reply } from './reply.ts';

export const READERS: readonly Role[] = ROLES;
export const WRITERS: readonly Role[] = ['station', 'quality', 'admin'];
export const QUALITY: readonly Role[] = ['quality', 'admin'];
export const AUDITORS: readonly Role[] = ['auditor', 'quality', 'admin'];
export const ADMINS: readonly Role[] = ['admin'];

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** `station` routes are on a test line's path. `heavy` ones get more time and memory; `bulk` ones only more time. */
export type Workload = 'station' | 'standard' | 'bulk' | 'heavy';

export interface Input {
  path?: z.ZodObject;
  query?: z.ZodObject;
  /** `bytes` is a file, as it was sent. */
  body?: z.ZodType | 'bytes';
  /** An invalid body is mended to fit this, and the handler gets it with a flaw. It needs `recordsFailures`. */
  mendedTo?: z.ZodType;
  /** The file may be compressed. The handler gets it unpacked, and a retry is recognised either way. */
  takesGzip?: boolean;
  /** Rewrites a JSON body's text, to keep what parsing would lose. */
  beforeParsing?: (json: string) => string;
}

/** For each status, the schema of a JSON answer, or the media type of any other. */
export type Output = Partial<Record<200 | 201, z.ZodType | string>>;

type Parsed<S> = S extends 'bytes' ? Buffer : S extends z.ZodType ? z.output<S> : undefined;

/** A request that was authenticated and validated. */
export interface Call<I extends Input = Input> {
  path: Parsed<I['path']>;
  query: Parsed<I['query']>;
  body: Parsed<I['body']>;
  key: Key;
  /** A GET has none, and neither has a file, which may name several operators and times. */
  stamp: Stamp;
  /** Present on a write that was sent with an Idempotency-Key. */
  idempotency?: Idempotency;
  store: Store;
  /** The time, in milliseconds, when the caller is told to try again. */
  deadline: number;
  /** The deployment's time zone. */
  zone: string;
  /** The request's own address, as its sender reached it. */
  url(this: void): URL;
  /** `name` is in lower case. */
  header(this: void, name: string): string | undefined;
}

type Answer<O extends Output> = Parsed<O[keyof O]> | Reply;

interface Declaration<I extends Input, O extends Output> {
  route: `${Method} /${string}`;
  summary: string;
  /** Who may call it. `anyone` needs no key. */
  roles: readonly Role[] | 'anyone';
  /** The database user. Default: `reader` for a GET, else `writer`. With null there is no `store`. */
  database?: DatabaseRole | null;
  workload?: Workload;
  /** Whether it may succeed with no event under its Idempotency-Key. Default: any write but a device's. */
  keepsAnswer?: boolean;
  /** It records a failure despite the stamp's `flaws`, and refuses the rest itself. */
  recordsFailures?: boolean;
  input?: I;
  output: O;
  /** A plain value is sent as JSON, with the lowest status in `output`. */
  handle(call: Call<I>): Answer<O> | Promise<Answer<O>>;
}

export interface Endpoint extends Required<Omit<Declaration<Input, Output>, 'handle'>> {
  method: Method;
  path: string;
  handle(call: Call): unknown;
}

/** Gateway routes, database users, local routing and the OpenAPI document all derive from these. */
export function defineEndpoint<const I extends Input, const O extends Output>(
  declaration: Declaration<I, O>,
): Endpoint {
  const [method, path] = declaration.route.split(' ') as [Method, string];
  return {
    database: method === 'GET' ? 'reader' : 'writer',
    workload: 'standard',
    keepsAnswer: method !== 'GET' && !/^\/device(\/|$)/.test(path),
    recordsFailures: false,
    input: {},
    ...declaration,
    method,
    path,
  };
}
