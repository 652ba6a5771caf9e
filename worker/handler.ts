import type { ExecutionContext, Hono } from "hono";
import { createApp } from "./app.ts";
import type { EdgeCache } from "./caching/edge-tier.ts";
import { describeError, logEntryOf, logToConsole } from "./http/errors.ts";
import { renderJson } from "./http/render.ts";
import { respond } from "./http/respond.ts";
import { R2Store } from "./r2-store.ts";
import { type Env, readVariables, VARIABLES } from "./variables.ts";

const NO_COST = { reads: 0, bytes: 0, waves: 0, cacheHits: 0 };

/** What a Worker's module exports by default. */
export interface Handler {
  fetch(request: Request, env: Env, context?: ExecutionContext): Promise<Response>;
}

/** A Worker that serves the bucket of its bindings, as its variables say. */
export function createHandler(): Handler {
  // The app holds the isolate's caches, so it outlives requests. A binding object need not, so it uses the latest.
  let latest: Env;
  let app: Hono | undefined;

  function appFor(env: Env): Hono {
    const earlier = latest;
    latest = env;
    if (app && VARIABLES.some((name) => !isSame(env[name], earlier[name]))) app = undefined;
    app ??= createApp({
      ...readVariables(env, openEdgeCache()),
      log: logToConsole,
      store: new R2Store({
        get: (key, options) => latest.INDEXES.get(key, options),
        list: (options) => latest.INDEXES.list(options),
      }),
      rateLimiter: env.RATE_LIMITER && { limit: async (key) => latest.RATE_LIMITER?.limit(key) ?? { success: true } },
    });
    return app;
  }

  return {
    async fetch(request, env, context) {
      try {
        return appFor(env).fetch(request, env, context);
      } catch (error) {
        // A Worker that is set up wrongly serves nothing.
        logToConsole(logEntryOf(error, request));
        return respond(request, renderJson(describeError(error), 500, false), { headers: {}, budget: NO_COST });
      }
    },
  };
}

/** A variable may be JSON as well as text. */
function isSame(a: unknown, b: unknown): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

/** A cache of Outcrop's own: the default one is the zone's, which also answers requests from outside. */
function openEdgeCache(): EdgeCache | undefined {
  const { caches } = globalThis as { caches?: { open(name: string): Promise<EdgeCache> } };
  if (caches === undefined) return undefined;
  return {
    match: async (url) => (await caches.open("outcrop")).match(url),
    put: async (url, response) => (await caches.open("outcrop")).put(url, response),
  };
}
