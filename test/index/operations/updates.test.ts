import { describe, expect, it } from "vitest";
import { buildIndex, deleteDocuments, describeGenerations, mergeIndex, rollBack } from "../../../build.ts";
import { createApp } from "../../../index.ts";
import { clientOf } from "../../support/indexes.ts";
import {
  append,
  beforeWrite,
  build,
  contentOf,
  copyOf,
  keysOf,
  manifestOf,
  name,
  publish,
  storeWith,
} from "./support.ts";

const matching = (store, query) => clientOf(createApp({ store })).matching(query);
const mapped = (mappings) => ({ definition: { mappings } });

describe("an append", () => {
  it("adds and replaces by id, and says how many", async () => {
    const store = await storeWith({ a: { n: 1 }, b: { n: 2 } });
    expect(await append(store, { b: { n: 3 }, c: { n: 4 } })).toMatchObject({
      documents: 2,
      replaced: 1,
      total: 3,
      generation: 2,
    });
    expect(await contentOf(store)).toEqual({ a: { n: 1 }, b: { n: 3 }, c: { n: 4 } });
    expect((await append(store, {})).generation).toBe(2);
  });

  it("gives new ids to the same rows appended twice", async () => {
    const store = await storeWith({});
    for (const _ of [1, 2]) await buildIndex({ store, name, append: true, documents: [{ source: { n: 1 } }] });
    expect(Object.values(await contentOf(store))).toEqual([{ n: 1 }, { n: 1 }]);
  });

  it("rewrites the index when a fraction widens a field, or refuses if it lacks the sources", async () => {
    const store = await storeWith({ a: { n: 3 } });
    expect((await append(store, { b: { n: 2.5 } })).notices).toEqual([expect.stringContaining("[n] got a fraction")]);
    expect(await matching(store, { range: { n: { gt: 2.2, lte: 3 } } })).toEqual(["a", "b"]);
    const bare = await storeWith({ a: { n: 3 } }, mapped({ _source: { enabled: false } }));
    await expect(append(bare, { b: { n: 2.5 } })).rejects.toThrow(/cannot take a fraction in \[n\].*disabled/);
    expect(await matching(bare, { match_all: {} })).toEqual(["a"]);
  });

  it.each([
    [
      mapped({ properties: { n: { type: "keyword" } } }),
      "[type] of field [n] is [keyword] here and [long] in the index",
    ],
    [mapped({ properties: { n: { type: "long", index: false } } }), "[index] of field [n]"],
    [mapped({ properties: { other: { type: "ip" } } }), "field [other] is not in the index"],
    [mapped({ dynamic: "strict" }), "[dynamic] of the mapping"],
    [{ definition: { settings: { max_result_window: 5 } } }, "[index.max_result_window] of the settings"],
    [{ sort: ["n:desc"] }, "the sort [n:desc] differs from the index's [n]"],
    [{ projections: [["n"]] }, "no projection [n]"],
  ])("refuses %j", async (options, reason) => {
    const original = {
      definition: { settings: { "index.sort.field": "n" }, mappings: { properties: { n: { type: "long" } } } },
    };
    const store = await storeWith({ a: { n: 1, extra: "x" } }, original);
    await expect(append(store, { b: { n: 2 } }, options)).rejects.toThrow(reason);
    expect((await append(store, { b: { n: 2 } }, { ...original, sort: ["n"] })).total).toBe(2);
  });

  it.each([
    { dynamic: false },
    { dynamic: "Strict", properties: { n: { type: "long" } } },
    { properties: { o: { dynamic: true } } },
    { dynamic: "runtime", runtime: { other: { type: "ip" } } },
    { runtime: {} },
  ])("takes the mapping that built the index: %j", async (mappings) => {
    const store = await storeWith({ a: { n: 1 } }, mapped(mappings));
    expect((await append(store, { b: { n: 2 } }, mapped(mappings))).total).toBe(2);
    const changed = mapped({ ...mappings, runtime: { other: { type: "long" } } });
    await expect(append(store, { c: { n: 3 } }, changed)).rejects.toThrow("field [other]");
  });

  it("takes a number or a boolean in quotes for the same", async () => {
    const defined = (shards, index) => ({
      definition: { settings: { number_of_shards: shards }, mappings: { properties: { n: { type: "long", index } } } },
    });
    const store = await storeWith({ a: { n: 1 } }, defined(1, false));
    expect((await append(store, { b: { n: 2 } }, defined("1", "false"))).total).toBe(2);
  });

  it("refuses a new field whose copies would hide part of older synthetic sources", async () => {
    const mappings = {
      _source: { mode: "synthetic" },
      dynamic_templates: [{ copied: { match: "new", mapping: { type: "keyword", copy_to: "all" } } }],
      properties: { all: { type: "keyword" } },
    };
    const store = await storeWith({ a: { all: "x" } }, mapped(mappings));
    await expect(append(store, { b: { new: "y" } })).rejects.toThrow("a new field that copies to [all]");
    await append(store, { c: { other: 1 } });
    expect(await contentOf(store)).toEqual({ a: { all: "x" }, c: { other: 1 } });
  });

  it("leaves the index as it was if the mapping grows too deep to be read back", async () => {
    const store = await storeWith({ a: {} }, { definition: { settings: { "mapping.depth.limit": 500 } } });
    const deep = { [Array(120).fill("o").join(".")]: 1 };
    await expect(append(store, { deep })).rejects.toThrow("the mapping cannot be stored: JSON is nested deeper");
    expect(await contentOf(store)).toEqual({ a: {} });
  });
});

describe("a writer that loses the swap", () => {
  const racing = (store, other) => beforeWrite(store, /manifest$/, other);

  it("keeps the other's documents and fields, and deletes by id again", async () => {
    const store = await storeWith({ a: { n: 1 }, b: { n: 1 } });
    await append(
      racing(store, () => append(store, { b: { n: 2 }, c: { theirs: true, m: 1 } })),
      { b: { ours: "x", m: 0.5 } },
    );
    expect(await contentOf(store)).toEqual({ a: { n: 1 }, b: { ours: "x", m: 0.5 }, c: { theirs: true, m: 1 } });
    expect(await matching(store, { bool: { should: [{ term: { theirs: true } }, { match: { ours: "x" } }] } })).toEqual(
      ["b", "c"],
    );
    expect(await matching(store, { range: { m: { gt: 0.4 } } })).toEqual(["b", "c"]);
    await deleteDocuments({ store: racing(store, () => append(store, { a: { n: 5 } })), name, ids: ["a", "b"] });
    expect(await contentOf(store)).toEqual({ c: { theirs: true, m: 1 } });
  });

  it.each([
    [{ x: 1 }, { x: "word" }, "document [ours]: failed to parse field [x]"],
    [{ x: "word" }, { x: true }, "field [x] is [text] there, and [boolean] here"],
  ])("refuses when the other mapped %j and it has %j", async (theirs, ours, reason) => {
    const store = await storeWith({});
    const loser = append(
      racing(store, () => append(store, { theirs })),
      { ours },
    );
    await expect(loser).rejects.toMatchObject({ status: 409, message: expect.stringContaining(reason) });
    expect(await contentOf(store)).toEqual({ theirs });
  });

  it("merges round appends and deletes, but gives way to a rebuild", async () => {
    const store = await storeWith({ a: { n: 1 }, b: { n: 1 }, c: { n: 1 } });
    await append(store, { d: { n: 1 } });
    const meanwhile = async () => {
      await append(store, { a: { n: 2, fresh: "x" } });
      await deleteDocuments({ store, name, ids: ["b", "d"] });
    };
    await mergeIndex({ store: racing(store, meanwhile), name });
    expect(await contentOf(store)).toEqual({ a: { n: 2, fresh: "x" }, c: { n: 1 } });
    await expect(mergeIndex({ store: racing(store, () => build(store, { z: {} })), name })).rejects.toMatchObject({
      status: 409,
    });
    expect(await contentOf(store)).toEqual({ z: {} });
  });

  it("does not merge away documents that a forced publish has brought back", async () => {
    const local = await storeWith({ a: {}, b: {} });
    const bucket = await copyOf(local);
    await deleteDocuments({ store: bucket, name, ids: ["a"] });
    const store = racing(bucket, () => publish(local, bucket, { force: true }));
    await expect(mergeIndex({ store, name })).rejects.toMatchObject({ status: 409 });
    expect(await contentOf(bucket)).toEqual({ a: {}, b: {} });
  });

  it("does not rebuild or roll back over an append", async () => {
    const store = await storeWith({ a: {} });
    await expect(
      build(
        racing(store, () => append(store, { b: {} })),
        { z: {} },
      ),
    ).rejects.toMatchObject({ status: 409 });
    await expect(rollBack({ store: racing(store, () => append(store, { c: {} })), name })).rejects.toMatchObject({
      status: 409,
    });
    expect(await contentOf(store)).toEqual({ a: {}, b: {}, c: {} });
  });
});

describe("a merge", () => {
  it("leaves a compact index alone, and the built segments if asked to", async () => {
    const store = await storeWith({ a: {}, b: {} });
    expect(await mergeIndex({ store, name })).toMatchObject({ merged: false, generation: 1 });
    const [{ hash }] = (await manifestOf(store)).segments;
    for (const id of "bcd") await append(store, { [id]: { n: 1 } });
    expect(await mergeIndex({ store, name, appendedOnly: true })).toMatchObject({
      segmentsBefore: 4,
      segments: 2,
      documents: 4,
    });
    expect((await manifestOf(store)).segments[0].hash).toBe(hash);
  });

  it("keeps a document that a field mapped after it would reject", async () => {
    const templates = [{ numbers: { match_mapping_type: "long", mapping: { type: "long" } } }];
    const mappings = { dynamic: "false_allow_templates", dynamic_templates: templates };
    const store = await storeWith({ a: { n: "word" } }, mapped(mappings));
    await append(store, { b: { n: 1 } });
    expect(await mergeIndex({ store, name })).toMatchObject({ merged: true, segments: 1 });
    expect(await contentOf(store)).toEqual({ a: { n: "word" }, b: { n: 1 } });
    expect(await matching(store, { exists: { field: "n" } })).toEqual(["b"]);
  });

  it.each([
    [{ enabled: false }, "is disabled"],
    [{ excludes: ["n"] }, "only part of each document"],
    [{ mode: "synthetic" }, "is synthetic"],
  ])("refuses the source %j", async (_source, reason) => {
    const store = await storeWith({ a: { n: 1 } }, mapped({ _source }));
    await append(store, { b: { n: 2 } });
    await expect(mergeIndex({ store, name })).rejects.toThrow(reason);
    if (_source.mode) expect(await contentOf(store)).toEqual({ a: { n: 1 }, b: { n: 2 } });
    else await expect(contentOf(store)).rejects.toThrow(reason);
  });
});

describe("a rollback", () => {
  it("steps back one generation at a time, or to the one named", async () => {
    const store = await storeWith({ a: {} });
    for (const id of "bc") await append(store, { [id]: {} });
    expect(await rollBack({ store, name })).toMatchObject({ generation: 4, restores: 2, documents: 2 });
    expect(await rollBack({ store, name })).toMatchObject({ generation: 5, restores: 1, documents: 1 });
    await expect(rollBack({ store, name })).rejects.toThrow("no earlier generation");
    await expect(rollBack({ store, name, to: 9 })).rejects.toThrow("it keeps 5, 4, 3, 2, 1");
    await expect(rollBack({ store, name, to: "3" })).rejects.toThrow("[to] must be the number");
    await rollBack({ store, name, to: 3 });
    expect(await contentOf(store)).toEqual({ a: {}, b: {}, c: {} });
    expect((await describeGenerations({ store, name })).map(({ kind }) => kind).join()).toBe(
      "rollback,rollback,rollback,append,append,build",
    );
  });

  it("mends a damaged manifest, and the numbering goes on", async () => {
    const store = await storeWith({ a: {} });
    await append(store, { b: {} });
    await store.put("t/manifest", Uint8Array.of(1, 2, 3));
    await expect(append(store, { c: {} })).rejects.toThrow("roll back, or build the index again");
    expect(await rollBack({ store, name })).toMatchObject({ generation: 3, restores: 2 });
    expect(await contentOf(store)).toEqual({ a: {}, b: {} });
    await store.put("t/manifest", Uint8Array.of(1, 2, 3));
    expect((await build(store, { z: {} })).generation).toBe(4);
  });

  it("refuses a generation whose objects are gone", async () => {
    const store = await storeWith({ a: {} });
    const [key] = await keysOf(store, "segments/");
    await build(store, { b: {} });
    await store.delete(key);
    await expect(rollBack({ store, name })).rejects.toThrow("is missing or truncated");
    expect(await contentOf(store)).toEqual({ b: {} });
  });
});
