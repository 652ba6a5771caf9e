import type { Route } from "../route.ts";
import { ANALYZE_ROUTES } from "./analyze.ts";
import { CAT_ROUTES } from "./cat.ts";
import { CLUSTER_ROUTES } from "./cluster.ts";
import { DOCUMENT_ROUTES } from "./documents.ts";
import { INDEX_ROUTES } from "./indexes.ts";
import { MAP_ROUTES } from "./maps.ts";
import { MULTI_SEARCH_ROUTES } from "./multi-search.ts";
import { SCRIPT_ROUTES } from "./scripts.ts";
import { SEARCH_ROUTES } from "./search.ts";

/** Every route. The first that fits a request answers it, so the busiest come first. */
export const ROUTES: readonly Route[] = [
  ...SEARCH_ROUTES,
  ...DOCUMENT_ROUTES,
  ...MULTI_SEARCH_ROUTES,
  ...MAP_ROUTES,
  ...ANALYZE_ROUTES,
  ...INDEX_ROUTES,
  ...CLUSTER_ROUTES,
  ...CAT_ROUTES,
  ...SCRIPT_ROUTES,
];
