import { describe, expect, test } from "vitest";
import recorded from "../../fixtures/lucene-scores.json" with { type: "json" };
import { indexOf, TINY_BLOCKS } from "../../support/indexes.ts";

// Random documents and searches, with the scores that Lucene 8.8 gave under Elasticsearch's form of BM25.
// Each `scores` lists every match as `id:score`. They must agree to the last digit.

const keyword = (more) => ({ type: "keyword", use_similarity: true, ...more });
const PROPERTIES = {
  title: { type: "text", analyzer: "whitespace" },
  body: { type: "text", analyzer: "whitespace" },
  flag: { type: "boolean" },
  name: { type: "completion", analyzer: "whitespace" },
  tags: { type: "keyword", copy_to: ["plain", "freqs", "norms", "both"] },
  plain: keyword({}),
  freqs: keyword({ index_options: "freqs" }),
  norms: keyword({ norms: true }),
  both: keyword({ index_options: "freqs", norms: true }),
};
const size = recorded.documents.length;

const listed = (hits) =>
  hits
    .toSorted((a, b) => a._id - b._id)
    .map((hit) => `${hit._id}:${hit._score}`)
    .join(" ");

describe.each([
  ["one segment", {}],
  ["many segments", { ...TINY_BLOCKS, segmentDocs: 7 }],
])("in %s", async (_, tuning) => {
  const { search } = await indexOf(PROPERTIES, recorded.documents, { tuning });

  test("keywords, booleans, fuzzy terms, sloppy phrases and boosts score as in Lucene", async () => {
    for (const { query, scores } of recorded.cases.filter((each) => each.query)) {
      const { hits } = (await search({ query, size })).hits;
      expect.soft(listed(hits), JSON.stringify(query)).toBe(scores);
      expect((await search({ query, size: 2 })).hits.hits).toEqual(hits.slice(0, 2));
    }
  });

  test("fuzzy and regex completions score as in Lucene", async () => {
    async function options(suggestion, size) {
      const completion = { ...suggestion.completion, field: "name", size };
      return (await search({ suggest: { s: { ...suggestion, completion } } })).suggest.s[0].options;
    }
    for (const { suggestion, scores } of recorded.cases.filter((each) => each.suggestion)) {
      const all = await options(suggestion, size);
      expect.soft(listed(all), JSON.stringify(suggestion)).toBe(scores);
      expect(await options(suggestion, 2)).toEqual(all.slice(0, 2));
    }
  });
});
