/** Works on a few items at a time. After a failure it starts no more, and throws once those under way have ended. */
export async function inParallel<Item>(
  items: Iterable<Item>,
  width: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const waiting = [...items].reverse();
  const failures: unknown[] = [];
  const takeTurns = async (): Promise<void> => {
    while (waiting.length > 0 && failures.length === 0) {
      await work(waiting.pop() as Item).catch((error) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: Math.min(width, waiting.length) }, takeTurns));
  if (failures.length > 0) throw failures[0];
}
