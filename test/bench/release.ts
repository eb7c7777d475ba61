// The working tree against the last release: the same requests, each on its own database of one mongod.
import { RELEASED_COMMITS } from '../support/released-tree.ts';
import { figureOf, processorMilliseconds, rate, takeTurns } from './measure.ts';
import { number, printTable, spread, spreadOfRatios } from './report.ts';
import { LAST_RELEASE, startLedger, startReleasedLedger, type Bench } from './servers.ts';
import { prepare } from './workload.ts';

const [ROUNDS, SECONDS] = [21, 1];
/** Node takes some thousands of requests to compile what it runs most, and one short round has too few. */
const WARM_UP_SECONDS = 15;

/** A short round: its rate, and the processor time of one request in the server and in mongod. */
async function runRound(bench: Bench, serverPid: number, connections: number, send: () => Promise<unknown>) {
  const used = () => [serverPid, bench.mongodPid].map(processorMilliseconds);
  const before = used();
  let requests = 0;
  const perSecond = await rate(connections, SECONDS, () => send().then(() => (requests += 1)));
  const [node, mongod] = used().map((after, place) => (after - before[place]) / requests);
  return { perSecond, node, mongod };
}

export async function release(bench: Bench): Promise<void> {
  const servers = {
    released: await startReleasedLedger(bench, 'released'),
    ours: await startLedger(bench, 'ours'),
  };
  const [released, ours] = await Promise.all([prepare(servers.released.send), prepare(servers.ours.send)]);
  const requests = { released, ours };

  const [rates, costs] = [[], []];
  for (const [kind, title] of [
    ['write', 'Results recorded'],
    ['read', 'Devices read'],
  ] as const) {
    for (const side of [released, ours]) await rate(16, WARM_UP_SECONDS, side[kind]);
    for (const connections of [1, 16]) {
      const on = (side: keyof typeof servers) => () =>
        runRound(bench, servers[side].child.pid!, connections, requests[side][kind]);
      const rounds = await takeTurns(ROUNDS, { released: on('released'), ours: on('ours') });
      const figure = (valueOf: (round: (typeof rounds)[number]) => number) => figureOf(rounds.map(valueOf));
      const cost = (side: keyof typeof servers) =>
        ['node', 'mongod']
          .map((process) => number(figure((round) => round[side][process]).median))
          .join(' + ');

      const name = `${title}, ${connections} connection${connections > 1 ? 's' : ''}`;
      const rateRatio = figure(({ ours, released }) => ours.perSecond / released.perSecond);
      const costRatio = figure(
        ({ ours, released }) => (ours.node + ours.mongod) / (released.node + released.mongod),
      );
      rates.push([
        name,
        spread(figure(({ ours }) => ours.perSecond)),
        spread(figure(({ released }) => released.perSecond)),
        spreadOfRatios(rateRatio),
      ]);
      costs.push([name, cost('ours'), cost('released'), spreadOfRatios(costRatio)]);
    }
  }
  const sides = ['QC Ledger', `Release ${RELEASED_COMMITS[LAST_RELEASE]}`];
  printTable(['A second', ...sides, 'Ratio'], rates);
  printTable(['Processor ms a request, Node + `mongod`', ...sides, 'Ratio'], costs);
}
