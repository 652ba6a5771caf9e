import type { Json } from "../src/base/json.ts";
import type { Call } from "./call.ts";

/**
 * One endpoint. The app sees to access, errors, CORS, caching, `pretty`, `filter_path` and `Server-Timing`.
 *
 * @example
 * const generation: Route = {
 *   methods: ["GET"],
 *   paths: ["/:index/_generation"],
 *   answer: async (call) => (await call.session.open(call.part("index"))).manifest.generation,
 * };
 */
export interface Route {
  /** HEAD is answered wherever GET is. */
  readonly methods: readonly ("GET" | "POST")[];
  /** A segment is fixed, or a `:name` that takes any one segment. `:index` takes none that names an endpoint. */
  readonly paths: readonly string[];
  /** The URL parameters beyond those that every route takes. Any other gets a 400. */
  readonly parameters?: readonly string[];
  /** Set if it computes on what it is sent, even without an index. A caller who may open none is then refused. */
  readonly computes?: boolean;
  /**
   * JSON is sent with status 200. The answer is cached by URL, body and the generations that the session opened.
   * One that depends on anything else, such as a header, calls `call.session.forbidCaching()`.
   */
  answer(call: Call): Promise<Json | Reply>;
}

/**
 * An answer that is not JSON, or whose status is not 200.
 *
 * @example Reply.of(tileBytes, "application/vnd.mapbox-vector-tile")
 */
export class Reply {
  private constructor(
    readonly status: number,
    readonly content: { readonly json: Json } | { readonly body: Uint8Array | string; readonly type: string },
  ) {}

  static json(json: Json, status: number): Reply {
    return new Reply(status, { json });
  }

  static of(body: Uint8Array | string, contentType: string, status = 200): Reply {
    return new Reply(status, { body, type: contentType });
  }
}
