import type { QueryType } from "../context.ts";
import { bool, constantScore, disMax, matchAll, matchNone } from "./compound.ts";
import { exists } from "./exists.ts";
import { GEO_QUERIES } from "./geo/table.ts";
import { nested } from "./nested.ts";
import { prefix, regexp, wildcard } from "./patterns.ts";
import { range } from "./range.ts";
import { satisfies } from "./satisfies.ts";
import { boosting } from "./scoring/boosting.ts";
import { distanceFeature } from "./scoring/distance-feature.ts";
import { functionScore, scriptScore } from "./scoring/function-score.ts";
import { script } from "./script.ts";
import { ids, terms } from "./terms.ts";
import { TEXT_QUERIES } from "./text/table.ts";

/** Every query, by its name in a request. */
export const QUERY_TYPES: ReadonlyMap<string, QueryType> = new Map(
  Object.entries({
    bool,
    boosting,
    constant_score: constantScore,
    dis_max: disMax,
    distance_feature: distanceFeature,
    exists,
    function_score: functionScore,
    ids,
    match_all: matchAll,
    match_none: matchNone,
    nested,
    prefix,
    range,
    regexp,
    satisfies,
    script,
    script_score: scriptScore,
    terms,
    wildcard,
    ...GEO_QUERIES,
    ...TEXT_QUERIES,
  }),
);
