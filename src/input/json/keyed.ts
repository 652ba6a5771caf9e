import { sumOf } from "../../base/sum.ts";
import { RecordScanner } from "./scanner.ts";

/** As `--records` names the members of the top-level object. */
export const TOP_LEVEL_MEMBERS = "*";

const MIN_MEMBERS = 3;
/** Of the text that the members take, and of the members that have a key in common. */
const MIN_SHARE = 0.75;

/**
 * The path of an object, at the top or just below it, that fills a file with like objects under their names.
 *
 * @example findKeyedObject("a.json", '{"NO":{"n":1},"SE":{"n":2},"FI":{"n":3}}') // "*"
 */
export function findKeyedObject(file: string, head: string): string | undefined {
  const leastLength = MIN_SHARE * unspacedLength(head);
  for (const isAtTop of [true, false]) {
    for (const [path, members] of membersByHolder(file, head, isAtTop)) {
      const fills = sumOf(members, unspacedLength) >= leastLength;
      if (fills && members.length >= MIN_MEMBERS && areAlike(members)) return path || TOP_LEVEL_MEMBERS;
    }
  }
  return undefined;
}

/** The text of the objects that the top-level object holds, or else of those that they hold, by their holder's path. */
function membersByHolder(file: string, head: string, isAtTop: boolean): Map<string, string[]> {
  const holders: string[] = [];
  function isKeyed(path: string): boolean {
    const isWanted = (path === "") === isAtTop;
    if (isWanted) holders.push(path);
    return isWanted;
  }
  const rows = new RecordScanner(file, { isRecord: () => false, isKeyed }).scan(head);
  const members = new Map<string, string[]>(holders.map((path) => [path, []]));
  for (const [position, { source }] of rows.entries()) members.get(holders[position])?.push(String(source));
  return members;
}

export function unspacedLength(text: string): number {
  return text.replace(/\s+/g, "").length;
}

/** The sections of a configuration file are objects under names too, but have different keys. */
function areAlike(members: readonly string[]): boolean {
  const counts = new Map<string, number>();
  for (const text of members) {
    // The first key is the member's own name.
    const keys = text.match(/"[^"]*"\s*:/g)?.slice(1);
    for (const key of new Set(keys)) counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return [...counts.values()].some((count) => count >= MIN_SHARE * members.length);
}
