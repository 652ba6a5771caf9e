/**
 * A range as npm takes it, where an advisory puts commas between its comparisons.
 *
 * @example withoutCommas(">= 4.0.0, < 4.17.21") // ">= 4.0.0 < 4.17.21"
 */
export function withoutCommas(range: string): string {
  return range.replace(/, ?(?=[<>])/g, " ");
}
