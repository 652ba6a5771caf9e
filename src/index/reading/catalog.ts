import type { Decoded } from "../../segments/blocks.ts";
import type { Store } from "../../store/store.ts";
import { listIndexFolders, manifestKey } from "../names.ts";
import { BlockCache } from "./block-cache.ts";
import { DEFAULT_LIMITS, type RequestLimits } from "./budget.ts";
import { MemoryCache } from "./memory-cache.ts";
import { OpenIndex } from "./open-index.ts";
import type { Reader } from "./reader.ts";
import { type RequestServices, Session } from "./session.ts";

export interface CatalogOptions {
  /** Memory for blocks and manifests, shared by all requests. An isolate has 128 MB in all. */
  readonly cacheBytes?: number;
  /** A manifest this old is rechecked off the request's path. */
  readonly recheckSeconds?: number;
  /** A manifest this old is rechecked before it is used, so no older answer is ever given. */
  readonly maxStaleSeconds?: number;
  readonly limits?: Partial<RequestLimits>;
}

const DEFAULTS = { cacheBytes: 40 << 20, recheckSeconds: 5, maxStaleSeconds: 60 };
const MANIFESTS_SHARE_OF_CACHE = 0.2;

interface KnownIndex extends Decoded {
  readonly index: OpenIndex;
  checkedAt: number;
  recheckStartedAt: number;
}

/** The indexes of one store, and the memory that requests to them share. */
export class Catalog {
  readonly blocks: BlockCache;
  readonly limits: RequestLimits;
  readonly recheckMillis: number;
  // Apart from the blocks, so that one large scan cannot make every index cold.
  private readonly manifests: MemoryCache;
  private readonly maxStaleMillis: number;
  private listing: { readonly names: string[]; readonly listedAt: number } | undefined;

  constructor(
    readonly store: Store,
    options: CatalogOptions = {},
  ) {
    const cacheBytes = options.cacheBytes ?? DEFAULTS.cacheBytes;
    this.manifests = new MemoryCache(MANIFESTS_SHARE_OF_CACHE * cacheBytes);
    this.blocks = new BlockCache((1 - MANIFESTS_SHARE_OF_CACHE) * cacheBytes);
    this.maxStaleMillis = 1000 * (options.maxStaleSeconds ?? DEFAULTS.maxStaleSeconds);
    this.recheckMillis = Math.min(1000 * (options.recheckSeconds ?? DEFAULTS.recheckSeconds), this.maxStaleMillis);
    this.limits = { ...DEFAULT_LIMITS, ...options.limits };
  }

  /** Starts one request. */
  session(services: RequestServices = {}): Session {
    return new Session(this, services);
  }

  /** The current generation of an index, from memory if that is fresh enough. */
  async current(name: string, session: Session): Promise<OpenIndex | undefined> {
    const known = this.manifests.get<KnownIndex>(name);
    const now = Date.now();
    if (known === undefined || now - known.checkedAt >= this.maxStaleMillis) return this.fetch(name, session.reader);
    if (now - Math.max(known.checkedAt, known.recheckStartedAt) >= this.recheckMillis) {
      known.recheckStartedAt = now;
      // If this fails, the request that finds the manifest too stale will say why.
      const recheck = this.fetch(name, this.session().reader).catch((error) => session.services.report?.(error));
      session.services.waitUntil?.(recheck);
    }
    session.budget.cacheHits++;
    return known.index;
  }

  /** The folders that are named as indexes are. A listing costs twelve reads, so one is kept until a recheck is due. */
  async listFolders(session: Session): Promise<string[]> {
    const listedAt = Date.now();
    if (this.listing !== undefined && listedAt - this.listing.listedAt < this.recheckMillis) {
      session.budget.cacheHits++;
      return this.listing.names;
    }
    const names = await listIndexFolders(session.reader);
    this.listing = { names, listedAt };
    return names;
  }

  /** The current generation of an index, by asking the store. */
  async fetch(name: string, reader: Reader): Promise<OpenIndex | undefined> {
    const known = this.manifests.get<KnownIndex>(name);
    const checkedAt = Date.now();
    const object = await reader.getObject(manifestKey(name), known?.index.etag);
    if (object === undefined) {
      this.manifests.delete(name);
      return undefined;
    }
    const index = object === "unchanged" ? (known as KnownIndex).index : new OpenIndex(name, object.bytes, object.etag);
    // A slow check must not undo what a later one found.
    if (checkedAt >= (this.manifests.get<KnownIndex>(name)?.checkedAt ?? 0)) {
      const checked: KnownIndex = { index, checkedAt, recheckStartedAt: 0, memoryBytes: index.memoryBytes };
      this.manifests.set(name, checked);
    }
    return index;
  }
}
