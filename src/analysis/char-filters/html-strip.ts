import type { Options } from "../../base/options.ts";
import type { CharFilter, Edit } from "../parts.ts";
import { readList } from "../settings.ts";
import { lowercase } from "../unicode/characters.ts";
import { entityCodes } from "./html-entities.ts";

/** These vanish. Any other tag becomes a line break, so that it parts the words on its two sides. */
const INLINE_TAGS = `a abbr acronym b basefont bdo big cite code dfn em font i img input kbd label q s samp select
  small span strike strong sub sup textarea tt u var`.split(/\s+/);

const TAG_START = /<[ \t-\r]*(\/[ \t-\r]*)?([A-Za-z_:][\w:.-]*)(?=[ \t-\r/>])/y;
// A scan for a tag's end stops at the next "<" outside quotes, which keeps unclosed tags from costing quadratic time.
const TAG_REST = /[^<>"']*(?:(?:"[^"]*"|'[^']*')[^<>"']*)*>|[^<>]*>/y;
const DECLARATION = /<[!?][^<>]*>/y;
const ENTITY = /&(?:#(\d{1,7})|#[xX]([\da-fA-F]{1,6})|([A-Za-z\d]{2,8}))(?:;|$)/y;
const CDATA_START = "<![CDATA[";
const NO_BREAK_SPACE = 0xa0;
const MAX_CODE_POINT = 0x10ffff;

/** Removes tags, comments, scripts and styles, and decodes character references. */
export function htmlStrip(parameters: Options): CharFilter {
  const keptTags = new Set(readList(parameters, "escaped_tags")?.map(lowercase));
  return {
    normalizes: false,
    *edits(text: string): Iterable<Edit> {
      const markup = /[<&]/g;
      for (let found = markup.exec(text); found !== null; found = markup.exec(text)) {
        const edits = found[0] === "&" ? entityEdits(text, found.index) : markupEdits(text, found.index, keptTags);
        yield* edits;
        markup.lastIndex = edits.at(-1)?.end ?? found.index + 1;
      }
    },
  };
}

function matchAt(pattern: RegExp, text: string, start: number): RegExpExecArray | null {
  pattern.lastIndex = start;
  return pattern.exec(text);
}

/** Where a closing mark starts and ends. What is never closed runs to the end of the text. */
function closing(mark: RegExp, text: string, from: number): { start: number; end: number } {
  const match = matchAt(mark, text, from);
  return match === null ? { start: text.length, end: text.length } : { start: match.index, end: mark.lastIndex };
}

function markupEdits(text: string, start: number, keptTags: ReadonlySet<string>): Edit[] {
  if (text.startsWith("<!--", start)) return [{ start, end: closing(/-->/g, text, start + 4).end, text: "" }];
  if (text.startsWith(CDATA_START, start)) {
    const end = start + CDATA_START.length;
    return [
      { start, end, text: "" },
      { ...closing(/]]>/g, text, end), text: "" },
    ];
  }
  const declaration = matchAt(DECLARATION, text, start);
  if (declaration !== null) return [{ start, end: start + declaration[0].length, text: "" }];
  const tag = matchAt(TAG_START, text, start);
  if (tag === null || matchAt(TAG_REST, text, start + tag[0].length) === null) return [];
  const name = tag[2].toLowerCase();
  const end = TAG_REST.lastIndex;
  if (keptTags.has(name)) return [{ start, end, text: text.slice(start, end) }];
  const hidesContent = (name === "script" || name === "style") && tag[1] === undefined && text[end - 2] !== "/";
  if (!hidesContent) return [{ start, end, text: INLINE_TAGS.includes(name) ? "" : "\n" }];
  const closingTag = new RegExp(`</[ \t-\r]*${name}[ \t-\r]*>`, "gi");
  return [{ start, end: closing(closingTag, text, end).end, text: "\n" }];
}

function entityEdits(text: string, start: number): Edit[] {
  const match = matchAt(ENTITY, text, start);
  if (match === null) return [];
  const [whole, decimal, hexadecimal, name] = match;
  const code = name === undefined ? Number(decimal ?? `0x${hexadecimal}`) : entityCodes().get(name);
  if (code === undefined || code > MAX_CODE_POINT) return [];
  const character = name !== undefined && code === NO_BREAK_SPACE ? " " : String.fromCodePoint(code);
  return [{ start, end: start + whole.length, text: character }];
}
