import middy from '@middy/core';
import type { APIGatewayProxyEvent, APIGatewayProxyResult } from 'aws-lambda';
import { Refusal } from '../records/refusal.ts';
import type { Connection } from '../store/database/connection.ts';
import { acceptsGzip, wholeOrAbridged, wholeOrRefused } from './answer-size.ts';
import { auditStamp } from './audit-stamp.ts';
import { authenticate } from './authenticate.ts';
import type { Call, Endpoint } from './endpoint.ts';
import { openExchange, withStore, type Exchange } from './exchange.ts';
import { answerOnce } from './idempotency.ts';
import { failureOf, problemReply } from './problem.ts';
import { Reply, jsonReply, proxyResult } from './reply.ts';
import { createRequestLog, type LogSink } from './request-log.ts';
import { validate } from './validate.ts';

/** What a handler is given by the place where it runs. */
export interface Runtime {
  /** Holds the database user that the endpoint declares. */
  connection: Connection;
  log: LogSink;
  /** The zone of bare dates. Default: UTC. */
  timeZone?: string;
}

export type Handler = (event: APIGatewayProxyEvent) => Promise<APIGatewayProxyResult>;

/** Puts an endpoint behind the one chain: authenticate, validate, stamp; then errors and the log. */
export function createHandler(endpoint: Endpoint, { connection, log, timeZone = 'UTC' }: Runtime): Handler {
  const logRequest = createRequestLog(log);
  const success = Number(Object.keys(endpoint.output)[0]);

  const fit = endpoint.method === 'GET' ? wholeOrRefused : wholeOrAbridged;
  const takesGzip = ({ call }: Exchange): boolean => acceptsGzip(call.header('accept-encoding'));

  async function reply(call: Call): Promise<Reply> {
    const answer = await endpoint.handle(call);
    return answer instanceof Reply ? answer : jsonReply(success, answer);
  }

  function handle(exchange: Exchange): Promise<Reply> {
    if (endpoint.database === null) return reply(exchange.call as Call);
    return withStore(connection, exchange.call.deadline, (store) => {
      const call = { ...exchange.call, store } as Call;
      return endpoint.keepsAnswer ? answerOnce(call, () => reply(call)) : reply(call);
    });
  }

  const respond = async (exchange: Exchange): Promise<Reply> =>
    fit(await handle(exchange), takesGzip(exchange));

  const chain = middy<Exchange, Reply>(respond, {
    timeoutEarlyInMillis: 0,
  })
    .before(({ event }) => authenticate(event, connection))
    .before(({ event }) => validate(event))
    .before(({ event }) => auditStamp(event))
    .after(({ event, response }) => logRequest(event, { status: response!.status }))
    .onError(({ event: exchange, error }) => {
      // A mended body that was not recorded after all is refused for what it was sent with.
      const isDeclined = error instanceof Refusal && error.status < 500;
      const failure = failureOf((isDeclined && exchange.mended) || error);
      logRequest(exchange, { status: failure.status, failure, error });
      return wholeOrAbridged(
        problemReply(failure, exchange.event.requestContext.requestId),
        takesGzip(exchange),
      );
    }) as unknown as (exchange: Exchange) => Promise<Reply>;

  return async (event) => {
    const exchange = openExchange(endpoint, event, timeZone);
    const reply = await chain(exchange);
    return proxyResult(reply, event.requestContext.requestId);
  };
}
