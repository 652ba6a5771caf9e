import fc from "fast-check";
import { expect, test } from "vitest";
import { stringifyJson } from "../../src/base/json.ts";
import { indexOf, TINY_BLOCKS } from "../support/indexes.ts";
import { PROPERTIES, queries, sorts, sources, storedOrders } from "../support/scan-oracle.ts";

const layouts = fc.record({
  sort: storedOrders,
  projections: fc.array(
    storedOrders.filter((order) => order.length > 0),
    { maxLength: 2 },
  ),
  tuning: fc.constantFrom(TINY_BLOCKS, TINY_BLOCKS, { ...TINY_BLOCKS, segmentDocs: 1000 }, {}),
});
const several = (arbitrary, length) => fc.array(arbitrary, { minLength: length, maxLength: length });
const matchesOf = (all, query) => all.filter((source) => query.score(source) !== undefined);

test("matches, scores, totals and sources equal a plain scan's, however the index is laid out", async () => {
  const property = fc.asyncProperty(sources, layouts, several(queries, 25), async (all, layout, asked) => {
    const { request, search } = await indexOf(PROPERTIES, all, layout);
    for (const query of asked) {
      const expected = matchesOf(all, query);
      const response = await request("POST", "/t/_search", { query: query.json, size: 100 });
      const { hits, total } = response.body.hits;
      const scores = Object.fromEntries(expected.map((source) => [source.serial, query.score(source)]));
      expect(Object.fromEntries(hits.map((hit) => [hit._id, hit._score])), stringifyJson(query.json)).toEqual(scores);
      expect(total).toEqual({ value: expected.length, relation: "eq" });
      for (const source of expected.slice(0, 3)) expect(response.text).toContain(stringifyJson(source));
      expect(hits.map((hit) => hit._score)).toEqual(Object.values(scores).sort((a, b) => b - a));

      const page = await search({ query: query.json, from: 2, size: 3 });
      expect(page.hits.hits).toEqual(hits.slice(2, 5));
      expect((await request("POST", "/t/_count", { query: query.json })).body.count).toBe(expected.length);
    }
  });
  await fc.assert(property, { numRuns: 35, endOnFailure: true });
});

test("sorting and paging with search_after equal a plain sort", async () => {
  const asked = several(fc.tuple(queries, sorts, fc.integer({ min: 4, max: 30 })), 8);
  const property = fc.asyncProperty(sources, layouts, asked, async (all, layout, searches) => {
    const { request } = await indexOf(PROPERTIES, all, layout);
    for (const [query, sort, size] of searches) {
      const ids = [];
      for (let after; ids.length <= all.length; ) {
        const response = await request("POST", "/t/_search", {
          query: query.json,
          sort: sort.json,
          size,
          search_after: after,
        });
        expect(response.status, response.text).toBe(200);
        const { hits } = response.exact().hits;
        if (hits.length === 0) break;
        ids.push(...hits.map((hit) => Number(hit._id)));
        after = hits.at(-1).sort;
      }
      const expected = matchesOf(all, query).sort(sort.compare);
      expect(ids, stringifyJson([query.json, sort.json])).toEqual(expected.map((source) => source.serial));
    }
  });
  await fc.assert(property, { numRuns: 25, endOnFailure: true });
});

test("collapse gives the first hit of each group", async () => {
  const property = fc.asyncProperty(
    sources,
    layouts,
    several(fc.tuple(queries, sorts), 5),
    async (all, layout, searches) => {
      const { ids } = await indexOf(PROPERTIES, all, layout);
      for (const [query, sort] of searches) {
        const sorted = matchesOf(all, query).sort(sort.compare);
        const firsts = sorted.filter((source) => sorted.find(({ small }) => small === source.small) === source);
        const body = { query: query.json, sort: sort.json, collapse: { field: "small" }, size: 3 };
        expect(await ids(body)).toEqual(firsts.slice(0, 3).map(({ serial }) => String(serial)));
      }
    },
  );
  await fc.assert(property, { numRuns: 20, endOnFailure: true });
});
