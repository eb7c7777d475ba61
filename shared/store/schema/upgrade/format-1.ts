// How format 1 judged readiness.
import type { Catalog } from '../../../records/catalog/catalog.ts';
import { versionAt } from '../../../records/catalog/versions.ts';

/** Matches a device document that is still in format 1. */
export const IN_FORMAT_1 = { 'lookup.parts': { $exists: true } };

export interface Format1Lookup {
  fingerprint: string;
}

/**
 * Whether format 1 called a device ready. Its fingerprint has a line for each device of the tree: the type,
 * the passes as `5v2`, and the data formats, with tabs between. A device that was stopped has its type alone.
 */
export function wasReady({ fingerprint }: Format1Lookup, catalog: Catalog): boolean {
  return fingerprint.split('\n').every((line) => {
    const [name = '', passes, dfs] = line.split('\t');
    const versions = catalog.device_type.get(name);
    const type = versions && versionAt(versions);
    if (!type || passes === undefined || dfs === undefined) return false;
    const passed = new Map(passes.split(',').map((pass) => pass.split('v').map(Number) as [number, number]));
    return (
      type.required_tests.every(
        ({ test_id, min_version = 1 }) => (passed.get(test_id) ?? 0) >= min_version,
      ) && type.required_calibrations.every((df) => dfs.split(',').includes(String(df)))
    );
  });
}
