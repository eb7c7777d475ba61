// Finding the devices with a bound below its threshold: a calibration that expired, or is outside its limits.
import type { Db, Document } from 'mongodb';
import type { Threshold } from '../../records/readiness/bounds.ts';
import { devices } from './documents.ts';

/** Up to this many are fetched by their ids. More lie close enough together to be met by walking the list. */
const FEW = 500;

/** A filter, and the index to walk for it. */
export interface Search {
  match: Document;
  hint: string;
}

function violating(thresholds: Threshold[]): Document[] {
  return thresholds.map(({ key, below }) => ({
    'lookup.floors': { $elemMatch: { key, least: { $lt: below } } },
  }));
}

export function withoutViolating({ match, hint }: Search, thresholds: Threshold[]): Search {
  return { match: thresholds.length > 0 ? { ...match, $nor: violating(thresholds) } : match, hint };
}

/** Undefined if there is none. The index of bounds is not in the order of the list, so it serves only for a few. */
export async function onlyViolating(
  db: Db,
  { match, hint }: Search,
  thresholds: Threshold[],
): Promise<Search | undefined> {
  if (thresholds.length === 0) return undefined;
  const $or = violating(thresholds);
  const onward = $or.map((each) => ({ ...each, _id: match._id as Document }));
  const options = { hint: 'by_floor', projection: { _id: 1 }, limit: FEW + 1, batchSize: FEW + 2 };
  const found = await devices(db).find({ $or: onward }, options).toArray();
  if (found.length === 0) return undefined;
  return found.length > FEW
    ? { match: { $and: [match, { $or }], _id: match._id as Document }, hint }
    : { match: { $and: [match], _id: { $in: found.map(({ _id }) => _id) } }, hint: '_id_' };
}
