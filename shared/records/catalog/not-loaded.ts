/** Stops a rule that asked for a part of the catalogue which is not in memory. The store loads it, and runs the rule again. */
export class NotLoaded extends Error {
  override readonly name = 'NotLoaded';
}

/** `map`, for a rule that reads the catalogue for each item. All that the items lack is then loaded at once. */
export function mapAndPrefetch<Item, Result>(
  items: Iterable<Item>,
  rule: (item: Item, index: number) => Result,
): Result[] {
  let stop: NotLoaded | undefined;
  const results = [...items].map((item, index) => {
    try {
      return rule(item, index);
    } catch (error) {
      if (!(error instanceof NotLoaded)) throw error;
      stop = error;
      return undefined;
    }
  });
  if (stop) throw stop;
  return results as Result[];
}
