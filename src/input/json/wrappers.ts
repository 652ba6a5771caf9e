import { illegalArgument } from "../../base/errors.ts";
import { quote } from "../../base/json.ts";
import { sumOf } from "../../base/sum.ts";
import type { ReadOptions } from "../options.ts";
import { findKeyedObject, TOP_LEVEL_MEMBERS, unspacedLength } from "./keyed.ts";
import { RecordScanner, type Wrapping } from "./scanner.ts";

const LINES_EXTENSION = /\.(?:ndjson|jsonl|geojsonl|geojsons|geojsonseq)(?:\.gz)?$/i;
/** What APIs and exports call the array that holds their records. */
const USUAL_ARRAYS = /^(?:data|items|records|results?|rows|docs|documents|entries|value)$/i;
/** What they put beside it. A document with a list of objects has keys of its own. */
const WRAPPER_KEY =
  /^(?:[@$_].*|.*(?:page|pages|paging|pagination|count|cursor|token|more)|(?:total|next|prev|page|meta).*|links|offset|limit|skip|status|success|ok|errors?|message|object|kind|etag|version)$/i;
/** Objects that are this many, and this much of a file's text, are what the file is about. */
const BULK = { objects: 3, share: 0.7 };
const MAX_NAMED_LISTS = 5;

/** The start of a file that is one JSON object. */
interface Outline {
  readonly isAlone: boolean;
  readonly keys: readonly string[];
  /** The outermost arrays, and how many objects each has so far. */
  readonly arrays: ReadonlyMap<string, number>;
  /** How much of the text those objects take. */
  readonly share: number;
}

/** Which values are the documents, when a file wraps them: a feature collection, a search response, an API's answer. */
export function findWrapping(file: string, head: string, options: ReadOptions): Wrapping | undefined {
  const { records, inputFormat } = options;
  if (records !== undefined) return records === "." ? undefined : inNamed(file, records.split(","), options);
  if (inputFormat === "ndjson" || !head.startsWith("{")) return undefined;
  const outline = outlineOf(file, head);
  const isCollection = outline.arrays.has("features") && /"type"\s*:\s*"Feature(?:Collection)?"/.test(head);
  if (isCollection) noteProjection(file, head, options);
  if (isCollection) return inArray("features");
  if (outline.arrays.has("hits.hits")) return inArray("hits.hits");
  if (!outline.isAlone || LINES_EXTENSION.test(file)) return undefined;
  const guess = guessKeyed(file, head, options) ?? guessArray(file, outline, options);
  return guess === undefined ? undefined : inGuessed(file, guess, options);
}

/** Older GeoJSON may be in metres on some map, and says so only here. */
function noteProjection(file: string, head: string, options: ReadOptions): void {
  const name = /"crs"\s*:\s*\{[^}]*"name"\s*:\s*"([^"]*)"/.exec(head)?.[1];
  if (name === undefined || /CRS:*84|\b(?:4326|4258|4269|4979)\b/i.test(name)) return;
  options.note(`${file} declares ${quote(name)}, but geo fields take longitude and latitude: convert it to WGS 84`);
}

function inArray(wanted: string): Wrapping {
  return { isRecord: (path) => path === wanted };
}

/** Arrays or keyed objects at these paths. `onOther` is told of each array of objects that is passed over. */
function atPaths(
  wanted: readonly string[],
  onFound: (path: string) => void,
  onOther: (path: string) => void,
): Wrapping {
  function isWanted(path: string): boolean {
    if (wanted.includes(path)) onFound(path);
    return wanted.includes(path);
  }
  return {
    isRecord(path, isObject) {
      if (isObject && !wanted.includes(path)) onOther(path);
      return isWanted(path);
    },
    isKeyed: (path) => isWanted(path || TOP_LEVEL_MEMBERS),
  };
}

function inNamed(file: string, paths: readonly string[], options: ReadOptions): Wrapping {
  const [missing, others] = [new Set(paths), new Set<string>()];
  return {
    ...atPaths(
      paths,
      (path) => missing.delete(path),
      (path) => others.size < MAX_NAMED_LISTS && others.add(path),
    ),
    check(_, isAtEnd) {
      if (!isAtEnd || missing.size === 0) return;
      const lists = others.size > 0 ? `, but there are in [${[...others].join(", ")}]` : "";
      options.note(`${file}: there are no records in [${[...missing].join(", ")}]${lists}`);
    },
  };
}

/** The guess was made from the file's start, and the rest may tell against it. */
function inGuessed(file: string, guess: string, options: ReadOptions): Wrapping {
  options.note(`${file}: the documents are those in [${guess}] (--records overrides)`);
  let hasNotedOther = false;
  function noteOther(path: string): void {
    if (hasNotedOther || isBesideRecords(path)) return;
    options.note(`${file}: the objects in [${path}] are left out (--records ${guess},${path} reads both)`);
    hasNotedOther = true;
  }
  return {
    ...atPaths([guess], () => {}, noteOther),
    check(topLevelValues) {
      const choices = `--records ${guess} for the objects inside them, or --records . if they are the documents`;
      if (topLevelValues > 1) throw illegalArgument(`${file} has several large objects: pass ${choices}`);
    },
  };
}

/** Unless there are signs that the object is one of several documents, or is the one that a mapping describes. */
function guessKeyed(file: string, head: string, { fileCount, knownNames }: ReadOptions): string | undefined {
  const path = fileCount === 1 ? findKeyedObject(file, head) : undefined;
  const firstKey = /"([^"]*)"/.exec(head)?.[1];
  return knownNames.some((name) => name === path || (name === firstKey && path === TOP_LEVEL_MEMBERS))
    ? undefined
    : path;
}

/** The array that a lone object wraps. Nothing, if the object is itself a document. Stops if it could be either. */
function guessArray(file: string, { keys, arrays, share }: Outline, options: ReadOptions): string | undefined {
  const filled = [...arrays.keys()].filter((path) => arrays.get(path) !== 0 && !options.knownNames.includes(path));
  const unexplained = filled.filter((path) => !isBesideRecords(path));
  const candidates = unexplained.length > 0 ? unexplained : filled;
  if (candidates.length === 0) return undefined;
  const usual = candidates.find((path) => USUAL_ARRAYS.test(path));
  const likeliest = usual ?? (candidates.length === 1 ? candidates[0] : undefined);
  const onlyWraps = keys.every((key) => WRAPPER_KEY.test(key) || candidates.some((path) => isWithin(path, key)));
  const isBulk = share >= BULK.share && sumOf(candidates, (path) => arrays.get(path) ?? 0) >= BULK.objects;
  if (!onlyWraps && !isBulk && usual === undefined) {
    options.note(`${file} is read as one document: --records ${candidates[0]} would read the ones in that array`);
    return undefined;
  }
  // No one indexes a single document, but several files may well hold one each.
  if (likeliest !== undefined && (onlyWraps || options.fileCount === 1)) return likeliest;
  const choices = candidates
    .slice(0, MAX_NAMED_LISTS)
    .map((path) => `--records ${path}`)
    .join(" or ");
  throw illegalArgument(
    `${file} is one object with lists of objects in it: pass ${choices} for a list's (commas join several), or --records . if it is one document`,
  );
}

function isBesideRecords(path: string): boolean {
  return WRAPPER_KEY.test(path.split(".")[0]);
}

function isWithin(path: string, key: string): boolean {
  return path === key || path.startsWith(`${key}.`);
}

function outlineOf(file: string, head: string): Outline {
  const arrays = new Map<string, number>();
  const scanner = new RecordScanner(file, {
    isRecord(path, isObject) {
      arrays.set(path, (arrays.get(path) ?? 0) + Number(isObject));
      return isObject;
    },
  });
  try {
    const objects = scanner.scan(head).map(({ source }) => String(source));
    const share = sumOf(objects, unspacedLength) / unspacedLength(head);
    return { isAlone: scanner.topLevelValues === 1, keys: [...scanner.topLevelKeys], arrays, share };
  } catch {
    // Reading the file reports it, in its turn.
    return { isAlone: false, keys: [], arrays, share: 0 };
  }
}
