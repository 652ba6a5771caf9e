import { env } from "cloudflare:workers";
import { Hono } from "hono";
import { createApp, R2Store } from "outcrop";

// Made once, outside any handler, because it holds the caches.
const search = createApp({ store: new R2Store(env.INDEXES), publicIndexes: ["cities"] });

const app = new Hono();

// Elasticsearch's API, for clients whose address is this Worker's /search.
app.route("/search", search);

// A route of your own can ask the same app, with no network between.
app.get("/largest/:country", async (context) => {
  const body = {
    query: { term: { country: context.req.param("country") } },
    sort: [{ population: "desc" }],
    size: 3,
    _source: ["name", "population"],
  };
  const request = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await search.request("/cities/_search", request, context.env, context.executionCtx);
  if (!response.ok) return response;
  const { hits } = await response.json();
  return context.json(hits.hits.map((hit) => hit._source));
});

export default app;
