import { illegalArgument } from "../base/errors.ts";
import { isObject, type Json, type JsonObject } from "../base/json.ts";
import { Options } from "../base/options.ts";
import { sumOf } from "../base/sum.ts";
import type { OpenIndex } from "../index/reading/open-index.ts";
import type { Session } from "../index/reading/session.ts";
import { compileAggregations } from "./aggregations/aggregations.ts";
import { QueryContext } from "./context.ts";
import { findMatches } from "./find.ts";
import { Hits, type ResponseStyle } from "./hits.ts";
import { HITS_PARAMETERS, readHitsRequest } from "./hits-request.ts";
import { startProfile } from "./profile.ts";
import { MATCH_ALL, MATCH_NONE, type Query, runQuery } from "./query.ts";
import { restrict, scorer } from "./scores.ts";
import type { Ordering } from "./sorting/top-hits.ts";
import { compileSuggest } from "./suggest/suggest.ts";
import { type Found, Target } from "./target.ts";

/** `timeout` and `stats` concern a cluster, and have no effect. */
const SEARCH_PARAMETERS = [
  ...HITS_PARAMETERS,
  ...["query", "post_filter", "min_score", "runtime_mappings", "search_after", "collapse", "track_total_hits"],
  ...["aggs", "aggregations", "suggest", "profile", "timeout", "stats"],
];
const UNSUPPORTED = [
  "highlight",
  "indices_boost",
  "knn",
  "pit",
  "rank",
  "rescore",
  "retriever",
  "slice",
  "terminate_after",
];
const DEFAULT_TRACKED_HITS = 10_000;

/** Answers the body of a `_search`. All of it is checked, against every index, before anything is read. */
export async function search(
  session: Session,
  indexes: readonly OpenIndex[],
  body: Json,
  style: ResponseStyle = {},
): Promise<JsonObject> {
  const startedAt = Date.now();
  const options = new Options(body, "the search").allow(SEARCH_PARAMETERS, UNSUPPORTED);
  const targets = indexes.map((index) => new Target(index, session, options.get("runtime_mappings")));
  const hits = new Hits(readHitsRequest(options, false), targets, { style });
  const givenAggregations = options.get("aggs") ?? options.get("aggregations");
  const hasAggregations =
    givenAggregations !== undefined && !(isObject(givenAggregations) && Object.keys(givenAggregations).length === 0);
  const aggregations = hasAggregations ? compileAggregations(givenAggregations, targets, style) : undefined;
  const suggest = options.has("suggest")
    ? compileSuggest(options.required("suggest"), targets, hits.request.fetch, style)
    : undefined;
  const profile = options.boolean("profile") ? startProfile(session, targets) : undefined;
  const minScore = options.number("min_score");
  const trackedHits = readTrackedHits(options, style);

  const needsScores = hits.needsScores || minScore !== undefined || (aggregations?.needsScores ?? false);
  const queries = new Map(targets.map((target) => [target, compileQueries(options, target, needsScores, style)]));
  for (const target of targets) hits.followQuery(target);
  const { sort, collapse } = hits.request;
  const refinesMatches = hasAggregations || minScore !== undefined || options.has("post_filter");
  const needsAllMatches = refinesMatches || (hits.depth > 0 && (sort.length > 0 || collapse !== undefined));

  async function answer(): Promise<JsonObject> {
    const findings = await Promise.all(
      [...queries].map(([target, { query }]) =>
        findMatches(target, query, {
          ordering: hits.orderings.get(target) as Ordering,
          depth: hits.depth,
          enoughCount: needsAllMatches ? undefined : (trackedHits ?? 0),
          needsAllFields: hasAggregations || collapse !== undefined,
        }),
      ),
    );
    const founds = findings.flatMap((finding) => finding.founds).map((found) => withMinScore(found, minScore));
    const showHits = async (): Promise<JsonObject> => {
      const shown = await Promise.all(
        founds.map((found) => postFiltered(found, queries.get(found.target)?.postFilter)),
      );
      const count = refinesMatches
        ? sumOf(shown, ({ matches }) => matches.docs.size)
        : sumOf(findings, ({ total }) => total);
      return { ...(await hits.collect(shown)), total: describeTotal(count, trackedHits, style) };
    };
    const [shownHits, aggregated] = await Promise.all([showHits(), aggregations?.run(founds)]);
    return { hits: shownHits, aggregations: aggregated };
  }

  const [answered, suggestions] = await Promise.all([answer(), suggest?.()]);
  return {
    took: Date.now() - startedAt,
    timed_out: false,
    _shards: shardsOf(indexes),
    ...answered,
    suggest: suggestions,
    profile: profile?.(),
  };
}

/** Answers the body of a `_count`. */
export async function count(session: Session, indexes: readonly OpenIndex[], body: Json): Promise<JsonObject> {
  const options = new Options(body, "the count").allow(["query", "min_score"]);
  const { hits } = await search(session, indexes, { ...options.raw, size: 0 }, { totalAsNumber: true });
  return { count: (hits as JsonObject).total, _shards: shardsOf(indexes) };
}

function compileQueries(
  options: Options,
  target: Target,
  needsScores: boolean,
  style: ResponseStyle,
): { query: Query; postFilter?: Query } {
  const context = new QueryContext(target, needsScores || (style.namedQueryScores ?? false));
  // A search that only suggests has no hits.
  const unasked =
    options.has("suggest") && !options.has("aggs") && !options.has("aggregations") ? MATCH_NONE : MATCH_ALL;
  return {
    query: options.has("query") ? context.parse(options.get("query")) : unasked,
    postFilter: options.has("post_filter") ? context.asFilter().parse(options.get("post_filter")) : undefined,
  };
}

function withMinScore(found: Found, minScore: number | undefined): Found {
  if (minScore === undefined) return found;
  const scoreOf = scorer(found.matches);
  const kept = found.matches.docs.filter((doc) => (scoreOf(doc) ?? 0) >= Math.fround(minScore));
  return { ...found, matches: restrict(found.matches, kept) };
}

async function postFiltered(found: Found, filter: Query | undefined): Promise<Found> {
  if (filter === undefined) return found;
  const { docs } = await runQuery(filter, found.segment, found.matches.docs);
  return { ...found, matches: restrict(found.matches, docs) };
}

/** Up to how many hits the total is exact; absent if no total is wanted. */
export function readTrackedHits(options: Options, { totalAsNumber }: ResponseStyle): number | undefined {
  const given = String(options.get("track_total_hits") ?? (totalAsNumber ? true : DEFAULT_TRACKED_HITS));
  if (given === "false" || given === "-1") return undefined;
  if (given === "true") return Number.POSITIVE_INFINITY;
  const tracked = options.integer("track_total_hits") ?? DEFAULT_TRACKED_HITS;
  if (totalAsNumber) {
    throw illegalArgument(
      `[rest_total_hits_as_int] cannot be used if the tracking of total hits is not accurate, got ${tracked}`,
    );
  }
  return tracked;
}

function describeTotal(count: number, tracked: number | undefined, { totalAsNumber }: ResponseStyle): Json | undefined {
  if (totalAsNumber) return tracked === undefined ? -1 : count;
  if (tracked === undefined) return undefined;
  return count > tracked ? { value: tracked, relation: "gte" } : { value: count, relation: "eq" };
}

/** Each index counts as one shard. */
function shardsOf(indexes: readonly OpenIndex[]): JsonObject {
  return { total: indexes.length, successful: indexes.length, skipped: 0, failed: 0 };
}
