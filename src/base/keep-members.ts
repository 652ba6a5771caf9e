const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

/**
 * The text of a valid JSON object with only some of its members. The others are passed over, not parsed.
 *
 * @example keepMembers('{"a":[1,2],"b":3}', (name) => name === "b") // '{"b":3}'
 */
export function keepMembers(text: string, isKept: (name: string) => boolean): string {
  const kept: string[] = [];
  for (let start = text.indexOf('"'); start >= 0; ) {
    const nameEnd = endOfString(text, start);
    const end = endOfMember(text, nameEnd);
    if (isKept(JSON.parse(text.slice(start, nameEnd)))) kept.push(text.slice(start, end));
    start = text.indexOf('"', end);
  }
  return `{${kept.join(",")}}`;
}

/** Just past the quote that closes the one at `start`. */
function endOfString(text: string, start: number): number {
  let position = start + 1;
  while (position < text.length && text.charCodeAt(position) !== QUOTE) {
    position += text.charCodeAt(position) === BACKSLASH ? 2 : 1;
  }
  return position + 1;
}

/** Where the comma or brace after a member stands. */
function endOfMember(text: string, from: number): number {
  let depth = 0;
  for (let position = from; position < text.length; position++) {
    const code = text.charCodeAt(position);
    if (depth === 0 && (code === COMMA || code === CLOSE_BRACE)) return position;
    if (code === QUOTE) position = endOfString(text, position) - 1;
    else if (code === OPEN_BRACKET || code === OPEN_BRACE) depth++;
    else if (code === CLOSE_BRACKET || code === CLOSE_BRACE) depth--;
  }
  return text.length;
}
