import { illegalArgument } from "../base/errors.ts";
import type { JsonObject } from "../base/json.ts";
import { Options } from "../base/options.ts";
import { didYouMean } from "../base/spelling.ts";

/** How a field's matches are weighed: by BM25, or all alike. */
export type Similarity = Bm25 | { readonly type: "boolean" };

export interface Bm25 {
  readonly type: "BM25";
  readonly k1: number;
  readonly b: number;
}

const STANDARD_BM25: Bm25 = { type: "BM25", k1: 1.2, b: 0.75 };
const BUILT_IN = new Map<string, Similarity>([
  ["BM25", STANDARD_BM25],
  ["boolean", { type: "boolean" }],
]);

/**
 * The similarity that a field names, or the index's default.
 *
 * @param declared The object under `index.similarity`.
 * @example findSimilarity({ flat: { type: "BM25", b: 0 } }, "flat") // { type: "BM25", k1: 1.2, b: 0 }
 */
export function findSimilarity(declared: JsonObject, name = "default"): Similarity {
  const isDeclared = Object.hasOwn(declared, name);
  const builtIn = BUILT_IN.get(name);
  if (isDeclared && builtIn) throw illegalArgument(`cannot redefine the built-in similarity [${name}]`);
  if (isDeclared) return readSimilarity(new Options(declared[name], `similarity [${name}]`, illegalArgument));
  if (builtIn) return builtIn;
  if (name === "default") return STANDARD_BM25;
  const known = [...BUILT_IN.keys(), ...Object.keys(declared)];
  throw illegalArgument(`unknown or unsupported similarity [${name}]${didYouMean(name, known)}`);
}

function readSimilarity(options: Options): Similarity {
  options.required("type");
  if (options.choice("type", ["BM25", "boolean"]) === "boolean") {
    options.allow(["type"]);
    return { type: "boolean" };
  }
  options.allow(["type", "k1", "b", "discount_overlaps"]);
  const k1 = options.number("k1") ?? STANDARD_BM25.k1;
  const b = options.number("b") ?? STANDARD_BM25.b;
  if (k1 < 0 || !Number.isFinite(Math.fround(k1))) throw options.error(`cannot have a [k1] of [${k1}]`);
  if (b < 0 || b > 1) throw options.error(`needs a [b] from 0 to 1, but it is [${b}]`);
  if (options.boolean("discount_overlaps") === false) {
    throw options.error("does not support [discount_overlaps: false]");
  }
  return { type: "BM25", k1, b };
}
