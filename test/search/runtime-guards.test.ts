import { describe, expect, test } from "vitest";
import { indexOf, TINY_BLOCKS } from "../support/indexes.ts";

// The script fails for a document without `n`, so each search must keep it from those.
const mappings = {
  properties: { n: { type: "long" }, lacks: { type: "boolean" } },
  runtime: { twice: { type: "long", script: "emit(2 * doc['n'].value)" } },
};
const sources = Array.from({ length: 40 }, (_, n) => (n % 3 === 0 ? { lacks: true } : { n }));
const guard = { exists: { field: "n" } };
const small = { range: { twice: { lt: 9 } } };

describe.each([TINY_BLOCKS, {}])("a runtime field, in layout %#", async (tuning) => {
  const { matching, refusal, search } = await indexOf({ mappings }, sources, { tuning });

  test("fails the search where nothing guards it", async () => {
    expect((await refusal({ query: small })).reason).toContain("has no value for [n]");
  });

  test.each([
    [{ filter: [small, guard] }],
    [{ must: { bool: { should: [small, { term: { n: -1 } }] } }, filter: guard }],
    [{ must: small, must_not: { term: { lacks: true } } }],
    [{ filter: small, should: [guard, { term: { n: -1 } }], minimum_should_match: 1 }],
    [{ filter: { script: { script: "doc['n'].size() > 0 && doc['twice'].value < 9" } } }],
    [{ should: small, must_not: { term: { lacks: true } } }],
  ])("is guarded by the other clauses of %j", async (bool) => {
    expect(await matching({ bool })).toEqual(["1", "2", "4"]);
  });

  test("runs only where another script, or a scoring function, reads it", async () => {
    const runtime_mappings = { odd: { type: "long", script: "if (!doc['n'].empty) emit(doc['twice'].value + 1)" } };
    const { hits, aggregations } = await search({
      runtime_mappings,
      query: { function_score: { functions: [{ filter: guard, field_value_factor: { field: "twice" } }] } },
      aggs: { guarded: { filter: guard, aggs: { most: { max: { script: "doc['twice'].value" } } } } },
      fields: ["odd"],
    });
    expect([hits.hits[0]._score, hits.hits[0].fields, aggregations.guarded.most]).toEqual([
      76,
      { odd: [77] },
      { value: 76 },
    ]);
  });

  test("is guarded by a filter aggregation above it", async () => {
    const aggs = { guarded: { filter: guard, aggs: { small: { filter: small }, most: { max: { field: "twice" } } } } };
    expect((await search({ aggs })).aggregations.guarded).toEqual({
      doc_count: 26,
      small: { doc_count: 3 },
      most: { value: 76 },
    });
  });
});
