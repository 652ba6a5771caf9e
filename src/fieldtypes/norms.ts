/** Lengths below this are their own norm. Above it, a norm is a float with four significant bits. */
const EXACT_NORMS = 24;

/** A field's length in one byte, rounded down as Lucene rounds it: exact up to 40, then to within an eighth. */
export function lengthToNorm(length: number): number {
  const excess = length - EXACT_NORMS;
  if (excess < 16) return length;
  const shift = 28 - Math.clz32(excess);
  return EXACT_NORMS + 8 * shift + (excess >>> shift);
}

/** The length that BM25 uses for a norm: the shortest one that has it. */
export function normToLength(norm: number): number {
  const excess = norm - EXACT_NORMS;
  if (excess < 16) return norm;
  return EXACT_NORMS + (8 + (excess & 7)) * 2 ** ((excess >>> 3) - 1);
}
