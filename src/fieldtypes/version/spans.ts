import { isEmptySpan, type Key, type KeySpan } from "../../base/keys.ts";
import { firstIndexWhere } from "../../base/search-sorted.ts";
import { VALID_VERSIONS } from "./version-keys.ts";

export type Comparison = "<" | "<=" | "=" | ">=" | ">";

const COMPARISONS: Record<Comparison, (equal: KeySpan) => KeySpan> = {
  "<": (equal) => ({ start: VALID_VERSIONS.start, end: equal.start }),
  "<=": (equal) => ({ start: VALID_VERSIONS.start, end: equal.end }),
  "=": (equal) => equal,
  ">=": (equal) => ({ start: equal.start, end: VALID_VERSIONS.end }),
  ">": (equal) => ({ start: equal.end, end: VALID_VERSIONS.end }),
};

/** The valid versions that compare in this way with those in `equal`. */
export function comparedSpan(comparison: Comparison, equal: KeySpan): KeySpan {
  return COMPARISONS[comparison](equal);
}

/** The keys in both spans, which may be none. */
export function commonSpan(a: KeySpan, b: KeySpan): KeySpan {
  const startingLast = a.start > b.start ? a : b;
  const endingFirst = a.end < b.end ? a : b;
  return { start: startingLast.start, end: endingFirst.end };
}

/** The keys in both lists, each of which is sorted and apart. */
export function commonSpans(left: readonly KeySpan[], right: readonly KeySpan[]): KeySpan[] {
  const common: KeySpan[] = [];
  let leftAt = 0;
  let rightAt = 0;
  while (leftAt < left.length && rightAt < right.length) {
    const span = commonSpan(left[leftAt], right[rightAt]);
    if (!isEmptySpan(span)) common.push(span);
    if (left[leftAt].end < right[rightAt].end) leftAt++;
    else rightAt++;
  }
  return common;
}

/** Whether a key lies in one of some spans, which must be sorted and apart. */
export function holdsKey(spans: readonly KeySpan[], key: Key): boolean {
  const index = firstIndexWhere(spans.length, (candidate) => spans[candidate].end > key);
  return index < spans.length && spans[index].start <= key;
}
