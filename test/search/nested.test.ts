import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { deleteDocuments } from "../../build.ts";
import { indexOf, TINY_BLOCKS } from "../support/indexes.ts";

const long = { type: "long" };
const nested = (path, query, options = {}) => ({ nested: { path, query, ...options } });
const mappingWith = (outer = {}, inner = {}) => ({
  posts: {
    type: "nested",
    ...outer,
    properties: { n: long, votes: { type: "nested", ...inner, properties: { v: long } } },
  },
});
const placesOf = (innerHits) => innerHits.hits.hits.map((hit) => [hit._nested.offset, hit._nested._nested?.offset]);

describe("two levels, across small segments, against a scan", async () => {
  const digit = fc.nat(4);
  const post = fc.record({ n: digit, votes: fc.array(fc.record({ v: digit }), { maxLength: 3 }) });
  const sources = fc.sample(fc.record({ rank: fc.nat(), posts: fc.array(post, { maxLength: 3 }) }), {
    numRuns: 70,
    seed: 5,
  });
  const { search } = await indexOf(mappingWith(), sources, { tuning: TINY_BLOCKS, sort: ["rank"] });
  const hitsOf = async (body) => (await search({ size: 100, ...body })).hits.hits;

  it.each([0, 2, 4])("matches within one object, and shows it (%d)", async (n) => {
    const votes = nested("posts.votes", { range: { "posts.votes.v": { gte: n } } }, { inner_hits: {} });
    const query = nested("posts", { bool: { filter: [{ term: { "posts.n": n } }, votes] } }, { inner_hits: {} });
    const isMatch = (each) => each.n === n && each.votes.some(({ v }) => v >= n);
    const hits = await hitsOf({ query });
    expect(hits.length).toBe(sources.filter(({ posts }) => posts.some(isMatch)).length);
    for (const hit of hits) {
      const shown = hit.inner_hits.posts.hits.hits;
      expect(shown.map((each) => each._source)).toEqual(sources[hit._id].posts.filter(isMatch));
      for (const { _source, inner_hits } of shown) {
        const shownVotes = inner_hits["posts.votes"].hits.hits.map((vote) => vote._source);
        expect(shownVotes).toEqual(_source.votes.filter(({ v }) => v >= n));
      }
    }
  });

  it.each([
    ["min", (values) => Math.min(...values)],
    ["max", (values) => Math.max(...values)],
    ["sum", (values) => values.reduce((a, b) => a + b)],
  ])("sorts by the %s of filtered objects", async (mode, combine) => {
    const way = { path: "posts", filter: { range: { "posts.n": { gte: 2 } } }, nested: { path: "posts.votes" } };
    const hits = await hitsOf({ sort: { "posts.votes.v": { mode, nested: way, missing: -1 } } });
    const expected = sources.map(({ posts }) => {
      const values = posts.filter(({ n }) => n >= 2).flatMap(({ votes }) => votes.map(({ v }) => v));
      return values.length === 0 ? -1 : combine(values);
    });
    expect(hits.map((hit) => hit.sort[0])).toEqual(expected.toSorted((a, b) => a - b));
    expect(hits.map((hit) => hit.sort[0])).toEqual(hits.map((hit) => expected[hit._id]));
  });
});

const source = { posts: [{ votes: { v: 7 } }, null, { n: 2, votes: [{ v: 8 }, { v: 9 }] }, { n: 1 }] };
const { search, refusal, matching } = await indexOf(mappingWith(), [source]);
const firstHit = async (body) => (await search(body)).hits.hits[0];

it.each([
  ["avg", 2],
  ["sum", 4],
  ["min", 1],
  ["max", 3],
  ["none", 0],
])("score_mode %s gives %d", async (score_mode, score) => {
  const should = [{ term: { "posts.n": { value: 2, boost: 3 } } }, { term: { "posts.n": 1 } }];
  expect((await firstHit({ query: nested("posts", { bool: { should } }, { score_mode }) }))._score).toBe(score);
});

describe("inner_hits", () => {
  const votesOf = (v, inner_hits) =>
    nested("posts.votes", { terms: { "posts.votes.v": v, _name: "vote" } }, { inner_hits });

  it("are sorted, paged and fetched as hits are", async () => {
    const options = {
      name: "best",
      size: 1,
      sort: { "posts.votes.v": "desc" },
      _source: false,
      fields: ["posts.votes.v"],
    };
    const { hits } = (await firstHit({ query: votesOf([7, 9], options) })).inner_hits.best;
    expect(hits.total.value).toBe(2);
    expect(hits.hits).toEqual([
      {
        _index: "t",
        _id: "0",
        _nested: { field: "posts", offset: 1, _nested: { field: "votes", offset: 1 } },
        _score: null,
        fields: { posts: [{ votes: [{ v: [9] }] }] },
        sort: [9],
        matched_queries: ["vote"],
      },
    ]);
  });

  it("have their own stored fields", async () => {
    const index = await indexOf({ posts: { type: "nested", properties: { n: { ...long, store: true } } } }, [source]);
    const query = nested("posts", { match_all: {} }, { inner_hits: { stored_fields: "*" } });
    const { hits } = (await index.search({ query })).hits.hits[0].inner_hits.posts.hits;
    expect(hits.map((hit) => hit.fields)).toEqual([undefined, { "posts.n": [2] }, { "posts.n": [1] }]);
  });

  it("of an inner query alone are shown on the hit", async () => {
    const hit = await firstHit({ query: nested("posts", votesOf([8], {})) });
    expect(placesOf(hit.inner_hits["posts.votes"])).toEqual([[1, 0]]);
  });

  it("under must_not are left out, so their name is free", async () => {
    const hit = await firstHit({ query: { bool: { must: votesOf([8], {}), must_not: votesOf([0], {}) } } });
    expect(placesOf(hit.inner_hits["posts.votes"])).toEqual([[1, 0]]);
  });

  it("of two queries on one path are kept apart, and need two names", async () => {
    const named = (v, name) => nested("posts", votesOf([v], { name: `${name} votes` }), { inner_hits: { name } });
    const { inner_hits } = await firstHit({ query: { bool: { must: [named(7, "a"), named(9, "b")] } } });
    expect(Object.keys(inner_hits.a.hits.hits[0].inner_hits)).toEqual(["a votes"]);
    expect(placesOf(inner_hits.b.hits.hits[0].inner_hits["b votes"])).toEqual([[1, 1]]);
    const twice = { bool: { must: [votesOf([7], {}), votesOf([9], {})] } };
    expect((await refusal({ query: twice })).reason).toContain("two [inner_hits] are named [posts.votes]");
  });

  it("find an object that was written with a dotted name", async () => {
    const dotted = await indexOf(mappingWith(), [{ "posts.n": 1, posts: { n: 2 } }]);
    const { hits } = (await dotted.search({ query: nested("posts", { match_all: {} }, { inner_hits: {} }) })).hits;
    expect(hits[0].inner_hits.posts.hits.hits.map((hit) => hit._source)).toEqual([{ n: 1 }, { n: 2 }]);
  });
});

it("the objects of a deleted document are not scored, so they cannot fail a search", async () => {
  const index = await indexOf(mappingWith(), [{ posts: [{}] }, { posts: [{ n: 3 }, { n: 5 }] }]);
  await deleteDocuments({ store: index.store, name: "t", ids: ["0"] });
  const query = nested("posts", { function_score: { field_value_factor: { field: "posts.n" } } });
  expect((await index.search({ query })).hits.hits).toMatchObject([{ _id: "1", _score: 4 }]);
});

it("fields groups values by their objects", async () => {
  const posts = [{ votes: [{ v: [7] }] }, { n: [2], votes: [{ v: [8] }, { v: [9] }] }, { n: [1] }];
  expect((await firstHit({ fields: ["posts.*"] })).fields).toEqual({ posts });
});

it("max_children counts the objects that have a value", async () => {
  const sort = { "posts.n": { nested: { path: "posts", max_children: 1 } } };
  expect((await firstHit({ sort })).sort).toEqual([2]);
});

it.each([
  [{}, {}, [false, false]],
  [{}, { include_in_parent: true }, [false, true]],
  [{}, { include_in_root: true }, [true, false]],
  [{ include_in_parent: true }, {}, [false, false]],
  [{ include_in_parent: true }, { include_in_parent: true, include_in_root: true }, [true, true]],
])("with %j and %j, the root and the parent see the inner values: %j", async (outer, inner, expected) => {
  const index = await indexOf(mappingWith(outer, inner), [source]);
  const vote = { term: { "posts.votes.v": 9 } };
  const found = await Promise.all([index.matching(vote), index.matching(nested("posts", vote))]);
  expect(found.map((ids) => ids.length > 0)).toEqual(expected);
});

it("a field that is included in the root sorts without [nested], and each value counts once", async () => {
  const both = { include_in_parent: true, include_in_root: true };
  const index = await indexOf(mappingWith(both, both), [source]);
  expect((await index.search({ sort: { "posts.votes.v": { mode: "sum" } } })).hits.hits[0].sort).toEqual([24]);
});

it("a path that is not nested is refused, unless it may be unmapped", async () => {
  expect((await refusal({ query: nested("other", { match_all: {} }) })).reason).toContain("path [other]");
  expect(await matching(nested("other", { match_all: {} }, { ignore_unmapped: true }))).toEqual([]);
  expect((await refusal({ sort: "posts.n" })).reason).toContain("mandatory to set the [nested] option");
  const wrongPath = { "posts.n": { nested: { path: "posts.votes" } } };
  expect((await refusal({ sort: wrongPath })).reason).toContain("is not in the [nested] path");
  const unmapped = { "other.k": { unmapped_type: "keyword", nested: { path: "other" } } };
  expect((await firstHit({ sort: unmapped })).sort).toEqual([null]);
});
