import type { Limits } from "../limits.ts";
import type { Term } from "../values/notation.ts";

/** About what an empty group, and a bucket with its place in one, take in memory. */
const GROUP_BYTES = 200;
const BUCKET_BYTES = 110;

export interface Bucket<Key extends Term = Term> {
  /** Its number as the owner of sub-aggregations' results. */
  readonly id: number;
  readonly owner: number;
  readonly key: Key;
  count: number;
  /** The last row that was put in it, so that a document with two values here counts once. */
  lastRow: number;
}

/** The buckets that one aggregation has made, for each of its owners. */
export class Groups<Key extends Term> {
  size = 0;
  private readonly groups = new Map<number, Map<Key, Bucket<Key>>>();

  constructor(private readonly limits: Limits) {}

  of(owner: number): Bucket<Key>[] {
    return [...(this.groups.get(owner)?.values() ?? [])];
  }

  find(owner: number, key: Key): Bucket<Key> | undefined {
    return this.groups.get(owner)?.get(key);
  }

  findOrAdd(owner: number, key: Key): Bucket<Key> {
    return this.find(owner, key) ?? this.add(owner, key);
  }

  private add(owner: number, key: Key): Bucket<Key> {
    const group = this.groups.get(owner) ?? new Map<Key, Bucket<Key>>();
    const keyBytes = typeof key === "string" ? key.length : 0;
    this.limits.charge(BUCKET_BYTES + keyBytes + (group.size === 0 ? GROUP_BYTES : 0));
    const bucket = { id: this.size++, owner, key, count: 0, lastRow: -1 };
    this.groups.set(owner, group.set(key, bucket));
    return bucket;
  }
}
