import { emptyObject, type JsonObject } from "../../../base/json.ts";
import type { Term } from "../values/notation.ts";
import type { Grouping } from "./bucket-aggregation.ts";

interface Listing<Key> {
  readonly isKeyed: boolean;
  nameOf(key: Key): string;
  /** The members that come before a bucket's count. */
  describe(key: Key): JsonObject;
}

/** Renders `buckets` as a list, or with `keyed` as an object that has each under its name. */
export function listedBuckets<Key extends Term>({ isKeyed, nameOf, describe }: Listing<Key>): Grouping<Key>["render"] {
  return (chosen, contents) => {
    const buckets = chosen.map((bucket) => ({ ...describe(bucket.key), ...contents(bucket) }));
    if (!isKeyed) return { buckets };
    const byName = emptyObject();
    for (const [position, { key }] of chosen.entries()) byName[nameOf(key)] = buckets[position];
    return { buckets: byName };
  };
}
