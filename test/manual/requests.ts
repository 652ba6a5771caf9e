import { parseArgs } from "node:util";
import { VectorTile } from "@mapbox/vector-tile";
import { PbfReader } from "pbf";
import { expect } from "vitest";
import { FolderStore } from "../../build.ts";
import { createApp } from "../../index.ts";

/** Where `npm start` and `outcrop serve` listen. */
const LOCAL_ORIGIN = "http://127.0.0.1:8787";

const CURL_OPTIONS = {
  silent: { type: "boolean", short: "s" },
  request: { type: "string", short: "X" },
  header: { type: "string", short: "H", multiple: true, default: [] },
  data: { type: "string", short: "d" },
  "data-binary": { type: "string" },
};

/** Answers in this process, from the store in the working folder. Nothing is sent anywhere. */
async function fetchLocally(url, init?) {
  expect(new URL(url).origin).toBe(LOCAL_ORIGIN);
  const response = await createApp({ store: new FolderStore(".outcrop") }).request(url, init);
  expect(response.status, await response.clone().text()).toBe(200);
  return response;
}

/** What a `curl` command prints, or nothing if it is for a deployed Worker. */
export async function curl(args) {
  if (args.some((arg) => arg.startsWith("https://"))) return undefined;
  const { values, positionals } = parseArgs({ args, options: CURL_OPTIONS, allowPositionals: true });
  const body = values.data ?? values["data-binary"];
  const headers = new Headers(values.header.map((header) => header.split(/: ?(.*)/, 2)));
  if (body !== undefined && !headers.has("content-type"))
    headers.set("content-type", "application/x-www-form-urlencoded");
  const method = values.request ?? (body === undefined ? "GET" : "POST");
  return (await fetchLocally(positionals[0], { method, headers, body })).text();
}

/** Stands in for a MapLibre map. `check` asks for what the map would, and finds each layer in it. */
export function mapStandIn() {
  const [sources, layers] = [new Map(), []];
  return {
    addSource: (id, { url }) => sources.set(id, url),
    addLayer: (layer) => layers.push(layer),
    async check() {
      for (const layer of layers) {
        const { tiles } = await (await fetchLocally(sources.get(layer.source))).json();
        const tile = await fetchLocally(tiles[0].replace("{z}/{x}/{y}", "4/8/5"));
        const decoded = new VectorTile(new PbfReader(await tile.arrayBuffer()));
        expect(decoded.layers[layer["source-layer"]]?.length).toBeGreaterThan(0);
      }
    },
  };
}
