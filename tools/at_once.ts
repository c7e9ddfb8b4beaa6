/** Runs jobs a few at a time. */

/** Starts the items in order, with at most `limit` under way. */
export async function runAtOnce<Item>(
  items: readonly Item[],
  limit: number,
  run: (item: Item) => Promise<void>,
): Promise<void> {
  const waiting = [...items];
  await Promise.all(Array.from({ length: limit }, async () => {
    while (waiting.length > 0) await run(waiting.shift()!);
  }));
}
