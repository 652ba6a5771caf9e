import { quote } from "../../../base/json.ts";
import { exactSpan, type KeySpan, mergeSpans } from "../../../base/keys.ts";
import { addTo } from "../numbers.ts";
import { type Admitted, invalidRange } from "../scheme.ts";
import { commonSpan, commonSpans, comparedSpan } from "../spans.ts";
import { equalVersions, INVALID_VERSIONS, VALID_VERSIONS } from "../version-keys.ts";
import {
  isPrerelease,
  PAST_POSTS,
  PAST_SUFFIXES,
  parse,
  precedenceOf,
  releaseKey,
  spellingKey,
  stemOf,
  type Version,
} from "./pep440-versions.ts";

const CLAUSE = /^(===|~=|==|!=|<=|>=|<|>)\s*([^\s;)]+)$/;

/** What each operator admits, given the keys that `==` would. */
const OPERATORS: Record<string, (equal: KeySpan, version: Version) => KeySpan[]> = {
  "==": (equal) => [equal],
  "!=": (equal) => [comparedSpan("<", equal), comparedSpan(">", equal)],
  "<=": (equal) => [comparedSpan("<=", equal)],
  ">=": (equal) => [comparedSpan(">=", equal)],
  "~=": (equal, { epoch, release }) => [commonSpan(comparedSpan(">=", equal), seriesSpan(epoch, release.slice(0, -1)))],
  // <2 leaves out the pre-releases of 2, and >2 its post-releases.
  "<": (equal, version) => [comparedSpan("<", isPrerelease(version) ? equal : { ...equal, start: stemOf(version) })],
  ">": (equal, version) => {
    const hasPostReleases = version.post === undefined && version.dev === undefined;
    return [comparedSpan(">", hasPostReleases ? { ...equal, end: stemOf(version) + PAST_POSTS } : equal)];
  },
};

/** What one clause of a specifier admits, and whether it asks for pre-releases by naming one. */
interface Clause {
  readonly spans: KeySpan[];
  readonly namesPrerelease: boolean;
  readonly alsoAmong?: KeySpan;
}

/** Reads a specifier such as `>=1.2, !=1.4.*`, whose clauses must all hold. */
export function parseSpecifier(range: string, includePrerelease: boolean): Admitted {
  const texts = range.split(",").map((text) => text.trim());
  const clauses = texts.filter((text) => text !== "").map((text) => parseClause(text, range));
  const spans = clauses.length === 0 ? [VALID_VERSIONS] : clauses.map((clause) => clause.spans).reduce(commonSpans);
  const admitsPrereleases = includePrerelease || clauses.some((clause) => clause.namesPrerelease);
  const alsoAmong = clauses.flatMap((clause) => clause.alsoAmong ?? []);
  return { releases: spans, prereleases: admitsPrereleases ? spans : [], alsoAmong };
}

function parseClause(clause: string, range: string): Clause {
  const [, operator, operand = ""] = CLAUSE.exec(clause) ?? [];
  if (operator === "===") return sameTextClause(operand);
  const isWildcard = operand.endsWith(".*");
  const version = parse(isWildcard ? operand.slice(0, -2) : operand);
  if (!version) throw invalidRange(range, `${quote(clause)} is not a clause such as [>=1.2], [~=1.2] or [==1.2.*]`);
  const problem = misuse(operator, version, isWildcard);
  if (problem) throw invalidRange(range, `in ${quote(clause)}, ${problem}`);
  const equal = isWildcard ? wildcardSpan(version) : matchingSpan(version);
  const spans = mergeSpans(OPERATORS[operator](equal, version));
  return { spans, namesPrerelease: operator !== "!=" && isPrerelease(version) };
}

function sameTextClause(text: string): Clause {
  const version = parse(text);
  return {
    spans: [exactSpan(spellingKey(text))],
    namesPrerelease: isPrerelease(version),
    alsoAmong: version ? equalVersions(precedenceOf(version)) : INVALID_VERSIONS,
  };
}

function misuse(operator: string, version: Version, isWildcard: boolean): string | undefined {
  const hasLocal = version.local.length > 0;
  if (operator !== "==" && operator !== "!=" && (isWildcard || hasLocal)) return "[.*] and [+local] need [==] or [!=]";
  if (isWildcard && (hasLocal || version.dev !== undefined)) return "[.*] cannot follow [.dev] or [+local]";
  if (operator === "~=" && version.release.length < 2) return "[~=] needs at least two numbers";
  return undefined;
}

/** A clause without a local label ignores the local labels of versions. */
function matchingSpan(version: Version): KeySpan {
  const key = precedenceOf(version);
  return version.local.length > 0 ? equalVersions(key) : { start: key, end: key + PAST_SUFFIXES };
}

function wildcardSpan(version: Version): KeySpan {
  if (version.pre === undefined && version.post === undefined) return seriesSpan(version.epoch, version.release);
  return { start: stemOf(version), end: stemOf(version) + PAST_SUFFIXES };
}

/** Every version whose release, padded with zeros, starts with these numbers. */
function seriesSpan(epoch: string, numbers: string[]): KeySpan {
  const following = numbers.with(-1, addTo(numbers[numbers.length - 1], 1n));
  return { start: releaseKey(epoch, numbers), end: releaseKey(epoch, following) };
}
