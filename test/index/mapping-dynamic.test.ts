import { describe, expect, it } from "vitest";
import { indexOf, TINY_BLOCKS } from "../support/indexes.ts";
import { lenientIndexOf } from "./mapping-support.ts";

const keyword = { type: "keyword" };
const text = { type: "text", fields: { keyword: { type: "keyword", ignore_above: 256 } } };
const build = (mappings, sources, options?) => lenientIndexOf({ mappings }, sources, options);

it("maps each kind of value as Elasticsearch does", async () => {
  const source =
    '{"s":"x","n":1,"f":2.0,"b":true,"d":"2024-01-02","e":"2012/03/11","y":"2024","l":[null,[3]],"o.p":1,"z":null}';
  expect((await build({}, [source])).mappings.properties).toEqual({
    s: text,
    n: { type: "long" },
    f: { type: "float" },
    b: { type: "boolean" },
    d: { type: "date" },
    e: { type: "date", format: "yyyy/MM/dd HH:mm:ss||yyyy/MM/dd||epoch_millis" },
    y: text,
    l: { type: "long" },
    o: { properties: { p: { type: "long" } } },
  });
});

it("detects dates and numbers as it is told to", async () => {
  const source = { iso: "2024-01-02", own: "01/02/2024", whole: "7", fraction: "7.5" };
  const custom = await build({ numeric_detection: true, dynamic_date_formats: ["MM/dd/yyyy"] }, [source]);
  const own = { type: "date", format: "MM/dd/yyyy" };
  expect(custom.mappings.properties).toEqual({ iso: text, own, whole: { type: "long" }, fraction: { type: "float" } });
  expect((await build({ date_detection: false }, [source])).mappings.properties.iso).toEqual(text);
});

it("follows true, false and strict at each level", async () => {
  const properties = { title: keyword, open: { dynamic: true }, closed: { dynamic: false }, inherits: {} };
  const sources = [{ open: { a: { b: 1 } }, closed: { c: 2 } }, { titel: "x" }, { "inherits.x": 1 }];
  const { reasons, matching, search } = await build({ dynamic: "strict", properties }, sources);
  expect(reasons).toEqual({
    1: "field [titel] is not in the mapping, and [dynamic] is [strict], did you mean [title]?",
    2: "field [inherits.x] is not in the mapping, and [dynamic] is [strict]",
  });
  expect(await matching({ term: { "open.a.b": 1 } })).toEqual(["0"]);
  expect(await matching({ term: { "closed.c": 2 } })).toEqual([]);
  expect((await search({})).hits.hits[0]._source).toEqual(sources[0]);
});

it("makes runtime fields where dynamic is runtime, or a template asks", async () => {
  const mappings = { dynamic: "runtime", dynamic_templates: [{ ips: { match: "ip", runtime: { type: "ip" } } }] };
  const sources = [{ s: "A b", o: { n: 1 }, ip: "10.0.0.1" }, { o: { n: 1.5 } }, { gone: 1, o: 1 }];
  const index = await build(mappings, sources);
  expect(index.mappings.runtime).toEqual({ ip: { type: "ip" }, "o.n": { type: "double" }, s: keyword });
  expect(await index.matching({ range: { "o.n": { gt: 1 } } })).toEqual(["1"]);
  expect(await index.matching({ term: { ip: "10.0.0.0/8" } })).toEqual(["0"]);
});

describe("templates", () => {
  const source = { status_a: "1", status_b: "2", n: 3, user: { name: "x", id: "y" } };
  const short = { type: "short" };

  it.each([
    [{ match: "status*" }, ["status_a", "status_b"]],
    [{ match: ["status*", "n"], unmatch: "*_b" }, ["n", "status_a"]],
    [{ match: "status_[b-z]", match_pattern: "regex" }, ["status_b"]],
    [{ path_match: "user.*", path_unmatch: "*.id" }, ["user.name"]],
    [{ match_mapping_type: "long" }, ["n"]],
    [{ unmatch_mapping_type: ["object", "string"] }, ["n"]],
    [{}, []],
  ])("%j applies to %j", async (matchers, expected) => {
    const template = { ...matchers, mapping: { type: "keyword", store: true } };
    const { search } = await build({ dynamic_templates: [{ template }] }, [source]);
    const [hit] = (await search({ stored_fields: "*" })).hits.hits;
    expect(Object.keys(hit.fields ?? {})).toEqual(expected);
  });

  it("take the first that applies, and fill in its variables", async () => {
    const dynamic_templates = [
      { first: { match: "status_a", mapping: short } },
      { second: { match_mapping_type: "long", mapping: { type: "{dynamic_type}", meta: { from: "{name}" } } } },
      { third: { match: "status_*", mapping: keyword } },
    ];
    const { mappings } = await build({ dynamic_templates }, [source]);
    expect(mappings.properties).toMatchObject({
      status_a: short,
      status_b: keyword,
      n: { type: "long", meta: { from: "n" } },
    });
  });
});

describe("a field of whole numbers that is given a fraction", () => {
  it("is widened, and no value is cut", async () => {
    const { mappings, matching } = await build({}, [{ n: 16_777_217 }, { n: "2.5" }, { n: 2 }]);
    expect(mappings.properties.n).toEqual({ type: "double" });
    expect(await matching({ range: { n: { gt: 2, lt: 3 } } })).toEqual(["1"]);
    expect(await matching({ term: { n: 16_777_216 } })).toEqual([]);
  });

  it("is not widened if the mapping chose it", async () => {
    const { matching } = await indexOf({ n: { type: "long" } }, [{ n: 2.5 }]);
    expect(await matching({ term: { n: 2 } })).toEqual(["0"]);
  });

  it("still orders the index that is sorted by it", async () => {
    const numbers = Array.from(
      { length: 60 },
      (_, position) => ((position * 37) % 60) - 30 + (position > 40 ? 0.5 : 0),
    );
    const { search } = await build(
      {},
      numbers.map((n) => ({ n })),
      { sort: ["n"], tuning: TINY_BLOCKS },
    );
    const stored = (await search({ size: 60, sort: "_doc" })).hits.hits.map((hit) => hit._source.n);
    expect(stored).toEqual(numbers.toSorted((a, b) => a - b));
  });

  it("keeps the values that came earlier in the same document", async () => {
    const { ids } = await build({}, [{ o: [{ n: 1 }, { n: 9.5 }] }, { o: { n: 5 } }], { sort: ["o.n"] });
    expect(await ids({ sort: "_doc" })).toEqual(["0", "1"]);
  });
});

it("a rejected document leaves no trace", async () => {
  const good = [{ n: 1, ip: "::1" }, { fresh: "text" }];
  const bad = { n: 1.5, fresh: 1, deep: { er: true }, ip: "nonsense" };
  const mappings = { properties: { ip: { type: "ip" } } };
  const documents = good.map((source, position) => ({ id: `d${position}`, source }));
  const clean = await build(mappings, [], { documents });
  const tried = await build(mappings, [], { documents: [documents[0], { id: "d0", source: bad }, documents[1]] });
  expect(tried.reasons).toEqual({ d0: "failed to parse field [ip] of type [ip]: [nonsense] is not an IP address" });
  expect(tried.mappings).toEqual(clean.mappings);
  expect(tried.summary.bytes).toBe(clean.summary.bytes);
  expect((await tried.search({})).hits).toEqual((await clean.search({})).hits);
});

it("of two documents with one id, the later wins", async () => {
  const documents = [3, 2, 1].map((n) => ({ id: n === 2 ? "other" : "same", source: { n } }));
  const { search, summary } = await build({}, [], { documents, sort: ["n"] });
  expect((await search({})).hits.hits.map((hit) => [hit._id, hit._source.n])).toEqual([
    ["same", 1],
    ["other", 2],
  ]);
  expect(summary.replaced).toBe(1);
});

it("limits reject the document that would pass them", async () => {
  const settings = { "mapping.total_fields.limit": 3, "mapping.nested_objects.limit": 2 };
  const definition = { settings, mappings: { properties: { n: { type: "nested" } } } };
  const { reasons, mappings } = await lenientIndexOf(definition, [{ a: 1, b: 1, c: 1 }, { n: [{}, {}, {}] }, { d: 1 }]);
  expect(reasons[0]).toContain("[index.mapping.total_fields.limit]");
  expect(reasons[1]).toContain("[index.mapping.nested_objects.limit]");
  expect(Object.keys(mappings.properties)).toEqual(["d", "n"]);
});

it.each([
  [{ type: "long", script: "emit(1)" }, "[o.inner] comes from a dynamic template, so it cannot have a [script]"],
  [{ type: "alias", path: "o.inner" }, "alias [o.inner] must point to a mapped field"],
])("checks %j in an object that a template brings", async (inner, reason) => {
  const templates = [{ objects: { match: "o", mapping: { type: "object", properties: { inner } } } }];
  const { reasons, mappings } = await build({ dynamic_templates: templates }, [{ o: { n: 1 } }]);
  expect(reasons).toEqual({ 0: expect.stringContaining(reason) });
  expect(mappings.properties).toBeUndefined();
});

it("rejects a name that UTF-8 cannot hold, which no query would find", async () => {
  const { reasons } = await build({}, ['{"a\\ud800":1}', '{"a\\ud83d\\ude00":1}']);
  expect(reasons).toEqual({ 0: expect.stringContaining("half of a surrogate pair") });
});

describe("where names keep their dots", () => {
  it("a name can be a field and the start of others", async () => {
    const sources = [{ time: { min: 1 } }, { time: 5, "time.min": 2 }, { time: [6, { min: 3 }] }];
    const { mappings, matching } = await build({ subobjects: false }, sources);
    expect(mappings.properties).toEqual({ time: { type: "long" }, "time.min": { type: "long" } });
    expect(await matching({ exists: { field: "time.min" } })).toEqual(["0", "1", "2"]);
    expect(await matching({ term: { time: 6 } })).toEqual(["2"]);
  });

  it("a mapped object that only groups fields is flattened, even with none", async () => {
    const properties = { a: { type: "object" }, b: { dynamic: true, properties: { c: keyword } } };
    const { mappings, matching } = await build({ subobjects: false, properties }, [{ a: { n: 1 } }, { "a.n": 1 }]);
    expect(mappings.properties).toEqual({ "a.n": { type: "long" }, "b.c": keyword });
    expect(await matching({ term: { "a.n": 1 } })).toEqual(["0", "1"]);
  });

  it("any other mapped object keeps its parameters, and takes the dotted names under it", async () => {
    const properties = {
      "is.off": { enabled: false, properties: { k: keyword } },
      closed: { dynamic: "strict", properties: { k: keyword } },
      items: { type: "nested" },
    };
    const sources = [{ is: { off: { k: "x" } }, "is.off.n": 1 }, { "closed.n": 1 }, { "items.n": 1 }];
    const { matching, reasons } = await build({ subobjects: false, properties }, sources);
    expect(await matching({ exists: { field: "is.off.*" } })).toEqual([]);
    expect(reasons).toEqual({ 1: expect.stringContaining("[closed.n] is not in the mapping") });
    expect(await matching({ nested: { path: "items", query: { term: { "items.n": 1 } } } })).toEqual(["2"]);
  });

  it.each([false, "strict"])("objects reach the mapped names when dynamic is %s", async (dynamic) => {
    const { matching } = await build({ subobjects: false, dynamic, properties: { "a.b": keyword } }, [
      { a: { b: "x" } },
    ]);
    expect(await matching({ term: { "a.b": "x" } })).toEqual(["0"]);
  });
});

describe.each(["__proto__", "constructor", "toString"])("a field named %s", (name) => {
  const sources = [2, 1].map((n) => ({ [name]: n, o: { [name]: { [name]: `v${n}` } } }));
  const stored = { dynamic_templates: [{ numbers: { match_mapping_type: "long", mapping: { store: true } } }] };

  it.each(["stored", "synthetic"])("is ordinary with a %s source", async (mode) => {
    const { search, matching, mappings } = await build({ ...stored, _source: { mode } }, sources, { sort: [name] });
    const firstHit = async (body) => (await search({ sort: { [name]: "asc" }, ...body })).hits.hits[0];
    expect(Object.keys(mappings.properties)).toContain(name);
    expect(await matching({ term: { [`o.${name}.${name}`]: "v1" } })).toEqual(["1"]);
    expect(new Map(Object.entries((await firstHit({}))._source))).toEqual(new Map(Object.entries(sources[1])));
    expect(JSON.stringify((await firstHit({ _source: name }))._source)).toBe(`{"${name}":1}`);
    const bodies = [
      { fields: [name] },
      { docvalue_fields: [name] },
      { stored_fields: [name] },
      { collapse: { field: name } },
      { script_fields: { [name]: { script: `doc['${name}'].value` } } },
    ];
    for (const body of bodies) expect(JSON.stringify((await firstHit(body)).fields)).toBe(`{"${name}":[1]}`);
  });

  it("is unmapped where no document has it", async () => {
    const { matching, search, refusal } = await indexOf({ a: { ...keyword, store: true } }, [{ a: "x" }]);
    expect(await matching({ exists: { field: name } })).toEqual([]);
    expect((await search({ fields: [name], stored_fields: [name] })).hits.hits[0].fields).toBeUndefined();
    expect((await refusal({ sort: name })).reason).toContain(`No mapping found for [${name}]`);
  });
});
