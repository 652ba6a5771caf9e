import { expect, test } from "vitest";
import { MemoryStore } from "../../src/store/memory.ts";
import { BOOK_MAPPINGS, BOOKS, library, put, segmentsOf, serve } from "./support.ts";

const store = await library();
const send = serve(store);

test("mappings come whole or by field, from the manifest alone", async () => {
  const whole = await serve(store)("GET /books/_mapping");
  expect([whole.json, whole.cost.reads]).toEqual([{ books: { mappings: BOOK_MAPPINGS } }, 1]);
  expect((await send("GET /books/_mapping/field/*.name,title.raw,none")).json.books.mappings).toEqual({
    "author.name": { full_name: "author.name", mapping: { name: { type: "keyword", store: true } } },
    "title.raw": { full_name: "title.raw", mapping: { raw: { type: "keyword" } } },
  });
});

test("settings are text, nested or flat, and GET /{index} builds the same index again", async () => {
  const own = new MemoryStore();
  const analysis = { analyzer: { plain: { tokenizer: "whitespace", filter: ["lowercase"] } } };
  await put(own, "a", BOOKS, {
    settings: { "sort.field": ["year"], max_result_window: 50, analysis },
    mappings: BOOK_MAPPINGS,
  });
  const { json } = await serve(own)("GET /a");
  expect(json.a.settings.index).toMatchObject({
    sort: { field: ["year"] },
    max_result_window: "50",
    number_of_shards: "1",
    analysis,
  });
  expect((await serve(own)("GET /a/_settings/index.max*?flat_settings")).json).toEqual({
    a: { settings: { "index.max_result_window": "50" } },
  });

  await put(own, "b", BOOKS, json);
  const again = (await serve(own)("GET /b")).json.b;
  expect(again).toEqual({
    ...json.a,
    settings: { index: { ...json.a.settings.index, provided_name: "b", creation_date: expect.any(String) } },
  });
});

test("field capabilities say where indexes differ", async () => {
  const own = new MemoryStore();
  const mappings = (properties) => ({ mappings: { properties } });
  await put(
    own,
    "a",
    [{ n: 1 }],
    mappings({
      n: { type: "long", meta: { unit: "s" } },
      k: { type: "keyword" },
      o: { type: "nested", properties: { x: { type: "ip" } } },
    }),
  );
  await put(
    own,
    "b",
    [{ n: 2 }],
    mappings({
      n: { type: "long", doc_values: false, meta: { unit: "ms" } },
      k: { type: "text" },
      alias: { type: "alias", path: "n" },
    }),
  );
  const caps = async (query, body?) => (await serve(own)(`POST /_field_caps?${query}`, body)).json;
  const names = async (query, body?) => Object.keys((await caps(query, body)).fields);

  const { fields } = await caps("fields=*&include_unmapped");
  expect(fields.n).toEqual({
    long: {
      type: "long",
      metadata_field: false,
      searchable: true,
      aggregatable: false,
      non_aggregatable_indices: ["b"],
      meta: { unit: ["ms", "s"] },
    },
  });
  expect(fields.k).toMatchObject({
    keyword: { indices: ["a"], aggregatable: true },
    text: { indices: ["b"], aggregatable: false },
  });
  expect(fields.alias).toMatchObject({ long: { indices: ["b"] }, unmapped: { indices: ["a"], searchable: false } });
  expect(fields._id._id.metadata_field).toBe(true);
  expect(await names("fields=o.x")).toEqual(["o", "o.x"]);
  expect(await names("fields=*&types=ip&filters=-parent")).toEqual(["o.x"]);
  expect(await names("fields=*&filters=-metadata,-nested")).toEqual(["alias", "k", "n"]);
  expect(await names("fields=_id,k&filters=+metadata")).toEqual(["_id"]);
  expect(await names("fields=k,n,o.x&include_empty_fields=false")).toEqual(["n"]);
  expect(await names("", { fields: "r*", runtime_mappings: { rank: { type: "long" } } })).toEqual(["rank"]);
  expect((await caps("fields=n", { index_filter: { range: { n: { gt: 1 } } } })).indices).toEqual(["b"]);
});

test("an index_filter on a date reads a string as a year, and a number as milliseconds", async () => {
  const own = new MemoryStore();
  await put(own, "old", [{ at: "2018-10-02" }]);
  await put(own, "new", [{ at: "2020-03-04" }]);
  const kept = async (gte) =>
    (await serve(own)("POST /_field_caps?fields=at", { index_filter: { range: { at: { gte } } } })).json.indices;
  expect([await kept("2019"), await kept(2019)]).toEqual([["new"], ["new", "old"]]);
});

test("_cat/indices is a table, or JSON", async () => {
  const { text } = await send("GET /_cat/indices?v&h=index,dc&s=docs.count,index:desc");
  expect(text).toBe("index        dc\nsecret-plans 1\nfilms        1\nbooks        3\n");
  const [{ bytes }] = await segmentsOf(store, "books");
  const { json } = await send("GET /_cat/indices/b*?bytes=b", undefined, { accept: "application/json" });
  expect(json).toMatchObject([{ index: "books", health: "green", "docs.count": "3", "store.size": String(bytes) }]);
  expect((await send("GET /_cat/indices/b*?bytes=b")).text).toMatch(/^green open books /);
  expect((await send("GET /_cat/indices?h=indx")).json.error.reason).toContain("did you mean [index]?");
});

test("the cluster is one green node with a shard for each index", async () => {
  expect((await send("GET /_cluster/health?wait_for_status=green")).json).toMatchObject({
    status: "green",
    active_shards: 3,
  });
  expect((await send("GET /")).json.version.number).toMatch(/^8\./);
});
