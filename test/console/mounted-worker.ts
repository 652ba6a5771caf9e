import { env } from "cloudflare:workers";
import { Hono } from "hono";
import { createApp, R2Store } from "../../index.ts";

const search = createApp({ store: new R2Store(env.INDEXES), publicIndexes: [], keys: [{ key: env.KEY }] });

export default new Hono().route("/tools/search", search);
