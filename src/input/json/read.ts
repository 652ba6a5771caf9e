import type { InputFile } from "../file.ts";
import { toLines } from "../lines.ts";
import type { ReadOptions } from "../options.ts";
import type { Row } from "../row.ts";
import { readText } from "../text.ts";
import { unwrap } from "./envelopes.ts";
import { readJsonLines, withoutSurroundings } from "./ndjson.ts";
import { nonFiniteAsNull } from "./non-finite.ts";
import { RecordScanner, readJsonValues } from "./scanner.ts";

const LINES_EXTENSION = /\.(?:ndjson|jsonl|geojsonl|geojsons|geojsonseq)(?:\.gz)?$/i;
/** What APIs and exports call the array that holds their records. */
const USUAL_ARRAYS = /^(?:data|items|records|results?|rows|docs|documents|entries|value)$/i;

/** The documents of any JSON file, one to a line or not. `head` is how its text starts. */
export function readJson(file: InputFile, head: string, options: ReadOptions): AsyncIterable<Row[]> {
  const text = readText(file, options);
  const path = recordsPath(file.name, head, options);
  const isLines = path === undefined && (options.inputFormat === "ndjson" || hasOneValuePerLine(head));
  const rows = isLines ? readJsonLines(text) : readJsonValues(file.name, text, path);
  return unwrap(file.name, nonFiniteAsNull(file.name, rows, options), options);
}

/** Text without the comments and code fence that it starts with. */
export function afterRemarks(head: string): string {
  return head.replace(/^(?:\s*(?:\/\/|#|```).*)*\s*/, "");
}

/** Lines are faster to cut than brackets, and a broken one spoils no other. */
function hasOneValuePerLine(head: string): boolean {
  const [first = "", second = ""] = toLines(head)
    .map(withoutSurroundings)
    .filter((line) => line !== "");
  if (first.startsWith("[")) return false;
  if (isJson(first)) return true;
  // A broken first line is told from the start of an indented value by what follows it.
  return second.startsWith("{") && !/[[:]$/.test(first);
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Where the documents are, when the file wraps them: a feature collection, a search response, an API's answer. */
function recordsPath(name: string, head: string, options: ReadOptions): string | undefined {
  if (options.records !== undefined) return options.records === "." ? undefined : options.records;
  if (options.inputFormat === "ndjson" || !afterRemarks(head).startsWith("{")) return undefined;
  const { arrays, isAlone } = outline(name, head);
  if (arrays.has("features") && /"type"\s*:\s*"Feature(?:Collection)?"/.test(head)) return "features";
  if (arrays.has("hits.hits")) return "hits.hits";
  if (!isAlone || LINES_EXTENSION.test(name)) return undefined;
  const firstKey = /\{\s*"([^"]*)"/.exec(head)?.[1];
  const candidates = [...arrays].filter(([path, ofObjects]) => ofObjects && !options.knownNames.includes(path));
  const [path] = candidates.find(([key]) => USUAL_ARRAYS.test(key) || (key === firstKey && arrays.size === 1)) ?? [];
  if (path !== undefined) options.note(`${name}: the documents are those in [${path}] (--records overrides)`);
  else if (candidates.length > 0) {
    options.note(`${name} is read as one document: --records ${candidates[0][0]} would read the ones in that array`);
  }
  return path;
}

/** The outermost arrays in the start of a file, whether each holds objects, and whether one value holds them all. */
function outline(name: string, head: string): { arrays: Map<string, boolean>; isAlone: boolean } {
  const arrays = new Map<string, boolean>();
  const scanner = new RecordScanner(name, (path, startsObject) => {
    if (!arrays.has(path)) arrays.set(path, startsObject);
    return startsObject;
  });
  try {
    scanner.scan(head);
  } catch {
    // Reading the file reports it, in its turn.
    return { arrays, isAlone: false };
  }
  return { arrays, isAlone: scanner.topLevelValues === 1 };
}
