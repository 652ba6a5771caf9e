import { describe, expect, it } from "vitest";
import { indexOf } from "../support/indexes.ts";
import { define, lenientIndexOf, withField } from "./mapping-support.ts";

const keyword = { type: "keyword" };
const script = "emit(1)";

describe("a bad definition is refused by name", () => {
  it.each([
    [{ type: "keywrod" }, "field [f] has the unknown or unsupported type [keywrod], did you mean [keyword]?"],
    [{ type: "long", nul_value: 1 }, "field [f] does not support [nul_value], did you mean [null_value]?"],
    [{ type: "ip", null_value: "x" }, "field [f] has a bad [null_value]: [x] is not an IP address"],
    [{ type: "date", format: "nonsense_format" }, /field \[f\].*nonsense_format/],
    [{ type: "keyword", index: "maybe" }, "needs [index] to be true or false, but it is [maybe]"],
    [{ type: "keyword", boost: -1 }, "negative [boost]"],
    [{ type: "keyword", meta: { unit: 1 } }, "needs [unit] to be a string"],
    [{ type: "integer_range", ignore_malformed: true }, "does not support [ignore_malformed]"],
    [{ type: "object", ignore_malformed: true }, "does not support [ignore_malformed]"],
    [{ type: "ip", time_series_dimension: true, index: false }, "requires that [index] and [doc_values] are true"],
    [{ type: "long", script, null_value: 1 }, "has a [script], and so cannot have [null_value]"],
    [{ type: "geo_point", script, ignore_z_value: true }, "cannot have [ignore_z_value]"],
    [{ type: "long", on_script_error: "fail" }, "requires [script]"],
    [{ type: "long", script: "emit(doc['f'].value)" }, "cycle: f -> f"],
    [{ type: "alias", path: "absent" }, "alias [f] must point to a mapped field"],
    [{ type: "text", fields: { raw: { ...keyword, copy_to: "g" } } }, "[f.raw] is a multi-field"],
    [{ type: "text", fields: { raw: keyword }, copy_to: "f.raw" }, "which is a multi-field"],
    [{ type: "text", similarity: "BM52" }, "field [f] cannot be mapped: unknown or unsupported similarity [BM52]"],
    [{ type: "attachment" }, "extract the text before building"],
  ])("field %j", (field, message) => {
    expect(() => define(withField(field))).toThrow(message);
  });

  it.each([
    [{ _parent: { type: "a" } }, "[nested]"],
    [{ _ttl: { enabled: true } }, "[range] query from [now]"],
    [{ _timestamp: { enabled: true } }, "add a [date] field"],
    [{ propertes: { a: keyword } }, "did you mean [properties]?"],
    [{ properties: { _id: keyword } }, "[_id] is a metadata field"],
    [{ _size: { enabled: true }, properties: { _size: keyword } }, "[_size] is a metadata field"],
    [{ runtime: { _id: keyword } }, "[_id] is a metadata field"],
    [{ properties: { a: keyword, "a.b": keyword } }, "[a] is mapped twice"],
    [
      { subobjects: false, properties: { a: { ...keyword, fields: { b: keyword } }, "a.b": keyword } },
      "[a.b] is mapped twice",
    ],
    [{ subobjects: false, properties: { a: { properties: { b: keyword } }, "a.b": { type: "ip" } } }, "mapped twice"],
    [{ properties: { "a..b": keyword } }, "[a..b] is not allowed"],
    [{ dynamic_templates: [{ t: { match: "*", mapping: { type: "lnog" } } }] }, /template \[t\].*\[lnog\]/],
    [{ dynamic_templates: [{ t: { match_mapping_type: "int", mapping: {} } }] }, "has [int] in [match_mapping_type]"],
    [{ dynamic_templates: [{ t: { match: "*" } }] }, "requires one of [mapping] and [runtime]"],
    [{ _source: { mode: "synthetic", excludes: ["a"] } }, "cannot be both synthetic and filtered"],
  ])("mappings %j", (mappings, message) => {
    expect(() => define({ mappings })).toThrow(message);
  });

  it.each([
    [{ number_of_shard: 1 }, "did you mean [index.number_of_shards]?"],
    [{ "mapping.ignore_malformed": "often" }, "true or false, but it is [often]"],
    [{ "similarity.mine.type": "DFR" }, "similarity [mine] needs [type] to be one of [BM25, boolean]"],
    [{ mode: "time_series" }, "one of [standard]"],
    [{ "mapping.total_fields.limit": 2 }, "the number of fields is [3], above the limit of [2]"],
    [{ "mapping.depth.limit": 1 }, "the depth of [nested]"],
    [{ "mapping.nested_fields.limit": 0 }, "the number of nested fields"],
    [{ "mapping.field_name_length.limit": 5 }, "the length of the name [nested]"],
    [{ "mapping.dimension_fields.limit": 0 }, "the number of dimension fields"],
    [{ "sort.field": "nested.k" }, "it is in a nested object"],
    [{ "sort.field": "text" }, "it is text"],
    [{ "sort.field": "_ignored" }, "only [_id]"],
  ])("settings %j", (settings, message) => {
    const nested = { type: "nested", properties: { k: { ...keyword, time_series_dimension: true } } };
    expect(() => define({ settings, mappings: { properties: { nested, text: { type: "text" } } } })).toThrow(message);
  });
});

describe("older forms", () => {
  it("are translated, each with a notice", () => {
    const properties = {
      body: { type: "string", index_analyzer: "standard", store: "yes" },
      tag: { type: "string", index: "not_analyzed", term_vector: "no", fielddata: { format: "fst" } },
      age: { type: "long", precision_step: 4, fielddata: { format: "disabled" } },
      name: {
        type: "multi_field",
        fields: { name: { type: "string" }, raw: { type: "string", index: "not_analyzed" } },
      },
    };
    const { mappings, notices } = define({ mappings: { person: { properties } } });
    expect(mappings.properties).toEqual({
      age: { type: "long", doc_values: false },
      body: { type: "text", analyzer: "standard", store: true },
      name: { type: "text", fields: { raw: { type: "keyword", index: true } } },
      tag: { type: "keyword", index: true },
    });
    expect(notices).toContain("the type name [person] round the mapping is dropped: an index has one mapping");
    expect(notices).toContain('field [tag]: [type: "string"] is read as [type: "keyword"]');
    expect(notices).toContain("field [age]: [precision_step] has no effect, and is dropped");
  });

  it("merge several types, unless they disagree", () => {
    const templated = (name) => ({ dynamic_templates: [{ [name]: { match: name, mapping: keyword } }] });
    const { mappings } = define({
      mappings: { a: { ...templated("a"), properties: { x: keyword } }, b: templated("b") },
    });
    expect(mappings.dynamic_templates.flatMap(Object.keys)).toEqual(["a", "b"]);
    expect(mappings.properties).toEqual({ x: keyword });
    const clash = { a: { properties: { x: keyword } }, b: { properties: { x: { type: "long" } } } };
    expect(() => define({ mappings: clash })).toThrow("field [x] is mapped differently in two types");
  });

  it("copy to _all what is indexed and not kept out", async () => {
    const properties = {
      secret: { type: "string", include_in_all: false },
      hidden: { type: "long", index: "no" },
      private: { include_in_all: false, properties: { shown: { type: "string", include_in_all: true } } },
    };
    const source = { title: "Alpha", n: 7, secret: "beta", hidden: 8, private: { shown: "gamma", other: "delta" } };
    const { matching } = await indexOf({ mappings: { doc: { _all: { enabled: true }, properties } } }, [source]);
    const terms = ["alpha", "7", "beta", "8", "gamma", "delta"];
    const found = await Promise.all(terms.map((term) => matching({ term: { _all: term } })));
    expect(terms.filter((_, position) => found[position].length > 0)).toEqual(["alpha", "7", "gamma"]);
  });
});

it("the answer to GET /index reads back as the same definition", async () => {
  const mappings = {
    _meta: { owner: "maps" },
    _size: { enabled: true },
    _source: { excludes: ["big"] },
    dynamic_templates: [{ ids: { match: "*_id", mapping: keyword } }],
    runtime: { twice: { type: "long", script: "emit(2 * doc['n'].value)" } },
    properties: {
      n: { type: "scaled_float", scaling_factor: 10, meta: { unit: "m" } },
      v: { type: "version", parts: true, fields: { raw: keyword } },
      "deep.er": { type: "alias", path: "n" },
      empty: { type: "object", dynamic: false },
      flat: { subobjects: false, properties: { "a.b": keyword } },
      late: { dynamic: "runtime" },
      items: { type: "nested", include_in_root: true },
    },
  };
  const source = { user_id: 1, when: "2024/01/02", flat: { c: { d: 1.5 } }, items: [{ x: "y" }], late: { z: 1 } };
  const first = await lenientIndexOf({ settings: { number_of_shards: 3, "sort.field": "n" }, mappings }, [source]);
  const { body } = await first.request("GET", "/t");
  const again = define(body);
  expect(again.mappings).toEqual(body.t.mappings);
  expect(again.mappings).toEqual(first.mappings);
  expect(again.settings["index.sort.field"]).toBe("n");
  expect(Object.keys(again.mappings.runtime)).toEqual(["late.z", "twice"]);
});

describe("several older types", () => {
  it("pool the fields of an object, and override _default_", () => {
    const [long, byte] = [{ type: "long" }, { type: "byte" }];
    const { mappings } = define({
      mappings: {
        a: { properties: { o: { properties: { x: long } }, n: { type: "long", store: true } } },
        b: { properties: { o: { type: "object", properties: { y: long } }, n: { store: true, type: "long" } } },
        _default_: { properties: { o: { properties: { x: byte, z: byte } } } },
      },
    });
    expect(mappings.properties).toEqual({
      n: { type: "long", store: true },
      o: { properties: { x: long, y: long, z: byte } },
    });
  });

  it("are refused by the full name of a field that they disagree on", () => {
    const typeWith = (type) => ({ properties: { o: { properties: { x: { type } } } } });
    expect(() => define({ mappings: { a: typeWith("long"), b: typeWith("ip") } })).toThrow(
      "[o.x] is mapped differently",
    );
  });
});

it("filters the fielddata of a string that is not analyzed", async () => {
  const field = { type: "string", index: "not_analyzed", fielddata: { filter: { regex: { pattern: "#.*" } } } };
  const { search, matching } = await indexOf(withField(field), [{ f: ["#New York", "Old Town"] }]);
  const { aggregations } = await search({ aggs: { f: { terms: { field: "f" } } } });
  expect(aggregations.f.buckets).toEqual([{ key: "#New York", doc_count: 1 }]);
  expect(await matching({ term: { f: "Old Town" } })).toEqual(["0"]);
});

it("refuses a limit that no mapping could meet", () => {
  expect(() => define({ settings: { "mapping.depth.limit": 0 } })).toThrow("at least 1");
});
