import { illegalArgument } from "../base/errors.ts";
import { quote } from "../base/json.ts";
import { didYouMean } from "../base/spelling.ts";
import { Automaton } from "./automaton.ts";
import { DEFAULT_MAX_STATES, Expressions } from "./expressions.ts";
import type { TermPattern } from "./pattern.ts";
import { RegexpParser } from "./regexp-parser.ts";

/** The operators that each flag turns on. Without its flag, an operator is a plain character. */
const OPERATORS_BY_FLAG = new Map([
  ["ALL", "@~#&<"],
  ["ANYSTRING", "@"],
  ["COMPLEMENT", "~"],
  ["EMPTY", "#"],
  ["INTERSECTION", "&"],
  ["INTERVAL", "<"],
  ["NONE", ""],
]);

interface RegexpOptions {
  /** Names joined by `|`, such as `COMPLEMENT|INTERVAL`. The default is `ALL`. */
  readonly flags?: string;
  /** Applies to ASCII letters that are written out, and not to ranges such as `[a-z]`, as in Elasticsearch 8. */
  readonly caseInsensitive?: boolean;
  /** `max_determinized_states`. States are made as terms need them, so `matches` may be what throws. */
  readonly maxStates?: number;
  /** Whether it is enough for the start of a text to match. */
  readonly isPrefix?: boolean;
}

/**
 * A regular expression in Lucene's syntax, which must match the whole text.
 *
 * @example regexpPattern("v<1-12>\\..*&~(.*beta)").matches("v7.1") // true
 */
export function regexpPattern(pattern: string, options: RegexpOptions = {}): TermPattern {
  const expressions = new Expressions(options.maxStates ?? DEFAULT_MAX_STATES);
  const operators = (options.flags || "ALL").split("|").filter(Boolean).map(operatorsOf).join("");
  const parser = new RegexpParser(pattern, expressions, operators, options.caseInsensitive ?? false);
  const root = parser.parse();
  return new Automaton(expressions, options.isPrefix ? expressions.pair(root, expressions.anything) : root);
}

function operatorsOf(flag: string): string {
  const operators = OPERATORS_BY_FLAG.get(flag.toUpperCase());
  if (operators !== undefined) return operators;
  throw illegalArgument(`unknown regexp flag ${quote(flag)}${didYouMean(flag, OPERATORS_BY_FLAG.keys())}`);
}
