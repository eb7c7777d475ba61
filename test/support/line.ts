// Shorthand for tests that follow a device down a line with several stations.
import { expect } from '@jest/globals';
import { blockersOf, didOf } from './catalog.ts';

export const fromNow = (seconds: number) => ({
  occurred_at: new Date(Date.now() + seconds * 1000).toISOString(),
});

export async function lineOf({ station, admin, auditor, as }) {
  /** The codes of a device's blockers. It throws unless the present, the past and the list filter agree. */
  async function blockers(path: string) {
    const codes = await blockersOf(auditor, path);
    const past = await blockersOf(auditor, path, `?as_of=${new Date().toISOString()}`);
    const query = `/devices?ready=${codes.length === 0}&did_prefix=${encodeURIComponent(didOf(path))}`;
    const isListed = (await auditor.all(query, 'devices')).some(({ did }) => did === didOf(path));
    if (String(past) !== String(codes) || !isListed) {
      throw new Error(`${path} has [${codes}], as of now [${past}], and is listed so: ${isListed}`);
    }
    return codes;
  }
  return {
    /** Another station, with a clock of its own. */
    other: as((await admin.post('/keys', { name: 'bench-2', role: 'station' })).key),
    blockers,
    /** Sends each `[caller, route, body]` in turn, and checks the codes that follow it. */
    async follow(path: string, steps) {
      for (const [caller, what, body, expected] of steps) {
        await caller.post(`${path}/${what}`, body);
        expect([what, body, await blockers(path)]).toEqual([what, body, expected]);
      }
    },
    place: (parent: string, component: string, action = 'install', more = {}) =>
      station.post(`${parent}/components`, { did: didOf(component), action, operator: 'op-17', ...more }),
  };
}
