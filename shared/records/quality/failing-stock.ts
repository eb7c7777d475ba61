// How many devices in stock passed with a value outside tighter limits. The command and the console say the same.
import type { TightenedLimit } from './tightened-limits.ts';
import type { WhatIf } from './what-if.ts';

/** No request starts after this long, since each may take the whole time limit of a statistic. */
const PATIENCE_MS = 60_000;

export interface LimitCount extends TightenedLimit {
  devices: number;
  /** Why there may be more than `devices`. */
  problem?: string;
}

export interface FailingStock {
  /** Each counts once, however many limits it is outside. */
  devices: number;
  limits: LimitCount[];
}

/** Gives each page of GET /stats/what_if. It throws a refusal as an error that holds its `problem`. */
export type AskWhatIf = (query: Record<string, string>) => AsyncIterable<WhatIf>;

/** It never rejects: a count that cannot be had must not stand in the way of a publication. */
export async function countFailingStock(tightened: TightenedLimit[], ask: AskWhatIf): Promise<FailingStock> {
  const deadline = Date.now() + PATIENCE_MS;
  const all = new Set<string>();

  async function count(limit: TightenedLimit): Promise<LimitCount> {
    const { query, exceptTypes } = limit;
    const counted = { ...limit, devices: 0 };
    if (!query) return counted;
    if (Date.now() > deadline) return { ...counted, problem: 'The counts before it used up the time.' };
    try {
      for await (const page of ask(query)) {
        for (const { did, would_be, shipped, scrapped, device_type } of page.devices) {
          if (would_be !== 'FAIL' || shipped || scrapped || exceptTypes.includes(device_type)) continue;
          counted.devices++;
          all.add(did);
        }
      }
      return counted;
    } catch (error) {
      const { message, problem } = error as Error & { problem?: { code?: string } };
      // The measurement is new, and no result has a value of it.
      return problem?.code === 'unknown_measurement' ? counted : { ...counted, problem: message };
    }
  }

  const limits: LimitCount[] = [];
  for (const limit of tightened) limits.push(await count(limit));
  return { devices: all.size, limits };
}

export function failingStockText({ devices, limits }: FailingStock): string {
  const isWhole = limits.every(({ problem }) => !problem);
  if (devices === 0) {
    return isWhole
      ? 'No device in stock would fail the tighter limits.'
      : 'The devices in stock that would fail the tighter limits could not be counted.';
  }
  const count = `${isWhole ? '' : 'At least '}${devices} ${devices === 1 ? 'device' : 'devices'}`;
  return `${count} in stock would fail the tighter limits. Publishing leaves earlier passes in force.`;
}

export function limitCountText({ text, devices, problem, exceptTypes }: LimitCount): string {
  const caution = exceptTypes.length > 0 ? ' What-if lists every type: choose one before you hold any.' : '';
  if (!problem) return `${text}: ${devices} in stock.${caution}`;
  return `${text}: ${devices > 0 ? `at least ${devices} in stock` : 'not counted'}. ${problem}`;
}
