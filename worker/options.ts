import type { CatalogOptions } from "../src/index/reading/catalog.ts";
import type { Store } from "../src/store/store.ts";
import type { ApiKey } from "./access/gate.ts";
import type { RateLimiter } from "./access/rate-limit.ts";
import type { EdgeCache } from "./caching/edge-tier.ts";

/** What one request may send. Each is far above real use. */
export interface HttpLimits {
  /** The body, both as it is sent and after unzipping. */
  readonly bodyBytes: number;
  /** Searches in one `_msearch`. */
  readonly searches: number;
  /** Documents in one `_mget`. */
  readonly documents: number;
}

export const DEFAULT_HTTP_LIMITS: HttpLimits = { bodyBytes: 4 << 20, searches: 100, documents: 1000 };

export interface AppOptions extends CatalogOptions {
  readonly store: Store;
  /** The indexes that need no key: names or `*` patterns. By default, all. */
  readonly publicIndexes?: readonly string[];
  /** The keys that open other indexes. */
  readonly keys?: readonly ApiKey[];
  /** The origins whose pages may read responses: whole, or `*` patterns. By default, none. */
  readonly corsOrigins?: readonly string[];
  /** Whether `/_console` is served, and a browser that opens `/` is sent there. By default, it is. */
  readonly console?: boolean;
  readonly rateLimiter?: RateLimiter;
  /** Memory for whole responses. With 0, none is cached, here or in `edgeCache`. */
  readonly responseCacheBytes?: number;
  /** The Cache API, as a tier between memory and the store. */
  readonly edgeCache?: EdgeCache;
  readonly limits?: CatalogOptions["limits"] & Partial<HttpLimits>;
  /** Takes one entry for each error. By default, all but the 4xx go to the console as lines of JSON. */
  readonly log?: (entry: LogEntry) => void;
}

/** One error. It holds no key, and of the query only what the reason quotes. */
export interface LogEntry {
  /** `warn` for a refusal, and for a fault that the caller never saw. */
  readonly level: "warn" | "error";
  readonly method: string;
  readonly path: string;
  readonly status: number;
  readonly type: string;
  readonly reason: string;
  /** What was thrown underneath, with its stack. */
  readonly cause?: string;
  /** Cloudflare's id for the request. */
  readonly ray?: string;
}
