import { illegalArgument, OutcropError } from "../../src/base/errors.ts";
import { quote } from "../../src/base/json.ts";
import { didYouMean } from "../../src/base/spelling.ts";
import { HttpError } from "./errors.ts";
import { PAGING_ADVICE } from "./parameters.ts";
import { namesEndpoint, type Router, segmentsOf } from "./router.ts";

/** The endpoints that change an index when they are posted to. */
const WRITING = `_alias _aliases _bulk _clone _close _create _delete_by_query _doc _flush _forcemerge _mapping _open
  _refresh _reindex _rollover _settings _shrink _split _update _update_by_query`;

/** Endpoints that users often look for, each with what to do instead. */
const ADVICE = new Map([
  ["scroll", PAGING_ADVICE],
  ["_pit", PAGING_ADVICE],
  ["point_in_time", PAGING_ADVICE],
  ["_explain", "add [profile] to a search to see its plan"],
  ["_validate", "send the query to [_count]"],
  ["_async_search", "use [_search]"],
  ["template", "fill in the template before sending the search"],
]);

/** Why no route answers a request. */
export function explainUnrouted(router: Router, method: string, path: string): OutcropError {
  const segments = segmentsOf(path);
  const asked = `uri ${quote(path)} and method [${method}]`;
  const unsupported = `no handler found for ${asked}`;
  const advice = segments.map((segment) => ADVICE.get(segment)).find((found) => found !== undefined);
  if (advice && segments.some(namesEndpoint)) {
    return illegalArgument(`${unsupported}: it is not supported, so ${advice}`);
  }

  const allowed = router.methodsFor(path);
  if (isWrite(method, segments)) {
    const instead = "make or change an index with `outcrop build`";
    return notAllowed(`${asked} would write, and Outcrop only reads: ${instead}`, allowed);
  }
  if (allowed.length > 0) {
    return notAllowed(`incorrect HTTP method for ${asked}, allowed: [${allowed.join(", ")}]`, allowed);
  }
  if (!segments.some(namesEndpoint)) return new OutcropError(404, "resource_not_found_exception", unsupported);
  const words = router.words();
  const unknown = segments.slice(segments.findIndex(namesEndpoint)).find((segment) => !words.includes(segment));
  return illegalArgument(unsupported + (unknown === undefined ? "" : didYouMean(unknown, words)));
}

function isWrite(method: string, segments: readonly string[]): boolean {
  if (method !== "POST") return ["PUT", "DELETE", "PATCH"].includes(method);
  return WRITING.split(/\s+/).some((endpoint) => segments.includes(endpoint));
}

function notAllowed(reason: string, allowed: readonly string[]): OutcropError {
  return new HttpError(405, "method_not_allowed_exception", reason, { Allow: allowed.join(", ") });
}
