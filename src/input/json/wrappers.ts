import { illegalArgument } from "../../base/errors.ts";
import { sumOf } from "../../base/sum.ts";
import type { ReadOptions } from "../options.ts";
import { RecordScanner, type Wrapping } from "./scanner.ts";

const LINES_EXTENSION = /\.(?:ndjson|jsonl|geojsonl|geojsons|geojsonseq)(?:\.gz)?$/i;
/** What APIs and exports call the array that holds their records. */
const USUAL_ARRAYS = /^(?:data|items|records|results?|rows|docs|documents|entries|value)$/i;
/** What they put beside it. A document with a list of objects has keys of its own. */
const WRAPPER_KEY =
  /^(?:[@$_].*|.*(?:page|pages|paging|pagination|count|cursor|token|more)|(?:total|next|prev|page|meta).*|links|offset|limit|skip|status|success|ok|errors?|message|object|kind|etag|version)$/i;
/** Objects that are this many, and this much of a file's text, are what the file is about. */
const BULK = { objects: 3, share: 0.75 };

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
  if (records !== undefined) return records === "." ? undefined : inArray(records);
  if (inputFormat === "ndjson" || !head.startsWith("{")) return undefined;
  const outline = outlineOf(file, head);
  const isCollection = outline.arrays.has("features") && /"type"\s*:\s*"Feature(?:Collection)?"/.test(head);
  if (isCollection) return inArray("features");
  if (outline.arrays.has("hits.hits")) return inArray("hits.hits");
  const guess = outline.isAlone && !LINES_EXTENSION.test(file) ? guessArray(file, outline, options) : undefined;
  return guess === undefined ? undefined : inGuessedArray(file, guess, options);
}

function inArray(wanted: string): Wrapping {
  return { isRecord: (path) => path === wanted };
}

/** The guess was made from the file's start, and the rest may tell against it. */
function inGuessedArray(file: string, guess: string, options: ReadOptions): Wrapping {
  options.note(`${file}: the documents are those in [${guess}] (--records overrides)`);
  let hasNotedOther = false;
  function isRecord(path: string, isObject: boolean): boolean {
    if (path !== guess && isObject && !hasNotedOther && !isBesideRecords(path)) {
      options.note(`${file}: the objects in [${path}] are left out (--records ${path} reads those instead)`);
      hasNotedOther = true;
    }
    return path === guess;
  }
  const choices = `--records ${guess} for the objects in their lists, or --records . if they are the documents`;
  return { isRecord, ifSeveral: `${file} has several large objects: pass ${choices}` };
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
  const choices = candidates.map((path) => `--records ${path}`).join(" or ");
  throw illegalArgument(
    `${file} is one object with lists of objects in it: pass ${choices} for a list's, or --records . if it is one document`,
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
  const scanner = new RecordScanner(file, (path, isObject) => {
    arrays.set(path, (arrays.get(path) ?? 0) + Number(isObject));
    return isObject;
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

function unspacedLength(text: string): number {
  return text.replace(/\s+/g, "").length;
}
