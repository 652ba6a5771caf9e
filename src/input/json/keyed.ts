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
  for (const isWanted of [(path: string) => path === "", (path: string) => path !== ""]) {
    const paths: string[] = [];
    const scanner = new RecordScanner(file, {
      isRecord: () => false,
      isKeyed: (path) => isWanted(path) && paths.push(path) > 0,
    });
    const texts = scanner.scan(head).map(({ source }) => String(source));
    for (const path of new Set(paths)) {
      const members = texts.filter((_, position) => paths[position] === path);
      const fills = sumOf(members, unspacedLength) >= MIN_SHARE * unspacedLength(head);
      if (fills && members.length >= MIN_MEMBERS && areAlike(members)) return path || TOP_LEVEL_MEMBERS;
    }
  }
  return undefined;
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
