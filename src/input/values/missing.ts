const MAX_MARKER_CHARS = 10;
const MARKER = /^(?:|n\/?a|nan|null|nil|none|\\N|-+|\.{1,3}|[–—?…]|[-+]?inf(?:inity)?|#(?:n\/a|name\?|[a-z/0]+!))$/i;

/** How spreadsheets, R, pandas and databases write "no value". In a column of text these are text: NA is Namibia. */
export function isMissing(text: string): boolean {
  return text.length <= MAX_MARKER_CHARS && MARKER.test(text);
}
