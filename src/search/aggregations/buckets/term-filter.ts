import { illegalArgument } from "../../../base/errors.ts";
import { isObject } from "../../../base/json.ts";
import { type Key, keyToText } from "../../../base/keys.ts";
import type { Options } from "../../../base/options.ts";
import { regexpPattern } from "../../../patterns/regexp.ts";
import { isWhole, parseTerm } from "../values/decodings.ts";
import type { Term } from "../values/notation.ts";
import type { Source } from "../values/source.ts";
import { partitionOf } from "./partitions.ts";

const PARTITION_PARAMETERS = ["partition", "num_partitions"];

type TermTest = (term: Term) => boolean;

/** Which terms `include` and `exclude` let through. Absent if there is neither. */
export function readTermFilter(source: Source): TermTest | undefined {
  const { options } = source;
  if (isObject(options.get("include"))) {
    if (options.has("exclude")) throw options.error("cannot have [exclude] when [include] is a partition");
    return readPartition(options.object("include") as Options, isWhole(source));
  }
  const [include, exclude] = [readTest(source, "include"), readTest(source, "exclude")];
  if (exclude === undefined) return include;
  return (term) => (include?.(term) ?? true) && !exclude(term);
}

function readTest(source: Source, name: string): TermTest | undefined {
  const { options } = source;
  const given = options.get(name);
  if (given === undefined) return undefined;
  if (Array.isArray(given)) {
    const listed = new Set(given.map((value) => parseTerm(source, value)));
    return (term) => listed.has(term);
  }
  if (source.family !== "keyword") {
    throw illegalArgument(`${options.where} can take a regular expression for [${name}] only on strings: give a list`);
  }
  const pattern = regexpPattern(options.requiredString(name));
  return (term) => pattern.matches(keyToText(term as Key));
}

function readPartition(options: Options, isWholeNumber: boolean): TermTest {
  options.allow(PARTITION_PARAMETERS);
  for (const name of PARTITION_PARAMETERS) options.required(name);
  const [partition, count] = [options.integer("partition") as number, options.integer("num_partitions", 1) as number];
  if (partition >= count) throw options.error(`needs [partition] to be below [num_partitions], which is [${count}]`);
  return (term) => partitionOf(term, isWholeNumber, count) === partition;
}
