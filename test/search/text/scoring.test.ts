import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Random } from "../../../bench/random.ts";
import { deleteDocuments } from "../../../build.ts";
import { createApp } from "../../../worker/app.ts";
import { clientOf, indexOf, TINY_BLOCKS } from "../../support/indexes.ts";

const TEXT = { body: { type: "text" } };
const scoresOf = (response) => Object.fromEntries(response.hits.hits.map((hit) => [hit._id, hit._score]));
const several = (arbitrary, length) => fc.array(arbitrary, { minLength: length, maxLength: length });

/** Lucene keeps a length exactly up to 40, and above that keeps four significant bits of its excess over 24. */
function storedLength(length) {
  const step = 2 ** Math.max(0, Math.floor(Math.log2(Math.max(1, length - 24))) - 3);
  return length < 24 ? length : 24 + Math.floor((length - 24) / step) * step;
}

const holders = (all, term) => all.filter((words) => words.includes(term)).length;

/** BM25 by its definition, over documents that are lists of words. */
function plainBm25(all, { k1 = 1.2, b = 0.75, holdersOf = (term) => holders(all, term) } = {}) {
  const filled = all.filter((words) => words.length > 0);
  const meanLength = filled.flat().length / filled.length;
  const idf = (term) => Math.log(1 + (filled.length - holdersOf(term) + 0.5) / (holdersOf(term) + 0.5));
  return (words, terms, frequency) => {
    const saturation = frequency + k1 * (1 - b + (b * storedLength(words.length)) / meanLength);
    return (terms.reduce((sum, term) => sum + idf(term), 0) * (k1 + 1) * frequency) / saturation;
  };
}

function expectScores(response, expected) {
  const actual = scoresOf(response);
  const matches = expected.flatMap((score, id) => (score > 0 ? [[String(id), score]] : []));
  expect(Object.keys(actual)).toEqual(matches.map(([id]) => id));
  for (const [id, score] of matches) expect(actual[id] / score).toBeCloseTo(1, 5);
}

describe("against a plain BM25", () => {
  const word = fc.constantFrom("a", "a", "a", "b", "b", "c", "d", "e");
  const documents = fc.array(
    fc.oneof(fc.array(word, { maxLength: 6 }), fc.array(word, { maxLength: 90, size: "max" })),
    { minLength: 1, maxLength: 60, size: "max" },
  );
  const tunings = fc.constantFrom(
    TINY_BLOCKS,
    { ...TINY_BLOCKS, segmentDocs: 7 },
    { ...TINY_BLOCKS, segmentDocs: 100 },
  );
  const build = (all, tuning) =>
    indexOf(
      TEXT,
      all.map((words) => ({ body: words.join(" ") })),
      { tuning },
    );
  const queries = several(fc.uniqueArray(word, { minLength: 1, maxLength: 3 }), 6);

  test("match scores the same however the index is cut, and its best few are the first of all", async () => {
    const property = fc.asyncProperty(
      documents,
      tunings,
      queries,
      fc.constantFrom("or", "and"),
      async (all, tuning, asked, operator) => {
        const [cut, whole] = [await build(all, tuning), await build(all, {})];
        const score = plainBm25(all);
        for (const terms of asked) {
          const query = { match: { body: { query: terms.join(" "), operator } } };
          const full = await cut.search({ query, size: 100 });
          const expected = all.map((words) => {
            const parts = terms.map((term) => score(words, [term], words.filter((each) => each === term).length));
            return operator === "and" && parts.includes(0) ? 0 : parts.reduce((sum, part) => sum + part);
          });
          expectScores(full, expected);
          expect((await whole.search({ query, size: 100 })).hits).toEqual(full.hits);
          expect((await cut.search({ query, size: 3 })).hits).toEqual({
            ...full.hits,
            hits: full.hits.hits.slice(0, 3),
          });
        }
      },
    );
    await fc.assert(property, { numRuns: 40, endOnFailure: true });
  });

  test("a phrase scores by how often it occurs, and slop admits words that are near", async () => {
    const phrases = several(
      fc.tuple(fc.array(word, { minLength: 2, maxLength: 3 }), fc.integer({ min: 1, max: 3 })),
      6,
    );
    const property = fc.asyncProperty(documents, tunings, phrases, async (all, tuning, asked) => {
      const { search, matching } = await build(all, tuning);
      const score = plainBm25(all);
      for (const [terms, slop] of asked) {
        const occurrences = (words) =>
          words.filter((_, start) => terms.every((term, offset) => words[start + offset] === term)).length;
        const exact = await search({ query: { match_phrase: { body: terms.join(" ") } }, size: 100 });
        expectScores(
          exact,
          all.map((words) => score(words, terms, occurrences(words))),
        );

        if (new Set(terms).size < terms.length) continue;
        const startsOf = (words) =>
          terms.map((term, offset) => [...words.keys()].filter((at) => words[at] === term).map((at) => at - offset));
        const isNear = (starts) =>
          starts
            .flat()
            .some((low) => starts.every((each) => each.some((start) => start >= low && start <= low + slop)));
        const expected = all.flatMap((words, id) => (isNear(startsOf(words)) ? [String(id)] : []));
        expect(await matching({ match_phrase: { body: { query: terms.join(" "), slop } } })).toEqual(expected.sort());
      }
    });
    await fc.assert(property, { numRuns: 30, endOnFailure: true });
  });

  test("cross_fields counts a term as about as common as it is in its commonest field", async () => {
    const pairs = fc.array(several(fc.array(word, { maxLength: 3 }), 2), { minLength: 1, maxLength: 12 });
    const property = fc.asyncProperty(pairs, tunings, queries, async (all, tuning, asked) => {
      const sources = all.map(([first, last]) => ({ first: first.join(" "), last: last.join(" ") }));
      const { search } = await indexOf({ first: TEXT.body, last: TEXT.body }, sources, { tuning });
      const columns = [0, 1].map((side) => all.map((pair) => pair[side]));
      const scorers = columns.map((own, side) => {
        function holdersOf(term) {
          const [here, there] = [holders(own, term), holders(columns[1 - side], term)];
          // It is never commoner than there are documents with the field, or words in a field that has the term.
          const wordCounts = columns
            .filter((column) => holders(column, term) > 0)
            .map((column) => column.flat().length);
          return Math.min(
            there > here ? there + 1 : here,
            own.filter((words) => words.length > 0).length,
            ...wordCounts,
          );
        }
        return plainBm25(own, { holdersOf });
      });
      function scoreOf(pair, term) {
        const [first, last] = pair.map((words, side) =>
          words.includes(term) ? scorers[side](words, [term], words.filter((each) => each === term).length) : 0,
        );
        return Math.max(2 * first, last) + 0.3 * Math.min(2 * first, last);
      }
      for (const terms of asked) {
        const options = { query: terms.join(" "), type: "cross_fields", fields: ["first^2", "last"], tie_breaker: 0.3 };
        const expected = all.map((pair) => terms.reduce((sum, term) => sum + scoreOf(pair, term), 0));
        expectScores(await search({ query: { multi_match: options }, size: 100 }), expected);
      }
    });
    await fc.assert(property, { numRuns: 60, endOnFailure: true });
  });
});

describe("mapping parameters", () => {
  const all = [["red", "fox"], ["red", "red", "wine", "glass"], ["blue"]];
  const scoresWith = async (field, settings = {}) => {
    const definition = { settings, mappings: { properties: { body: { type: "text", ...field } } } };
    const { search } = await indexOf(
      definition,
      all.map((words) => ({ body: words.join(" ") })),
    );
    return search({ query: { match: { body: "red" } } });
  };

  test("a similarity of one's own sets k1 and b, and boolean scores 1", async () => {
    const score = plainBm25(all, { k1: 2, b: 0.3 });
    const response = await scoresWith({ similarity: "own" }, { similarity: { own: { type: "BM25", k1: 2, b: 0.3 } } });
    expectScores(response, [score(all[0], ["red"], 1), score(all[1], ["red"], 2)]);
    expect(scoresOf(await scoresWith({ similarity: "boolean" }))).toEqual({ 0: 1, 1: 1 });
  });

  test("without norms length does not count, and without frequencies neither do repeats", async () => {
    const score = plainBm25(all);
    expectScores(await scoresWith({ norms: false }), [score(["one"], ["red"], 1), score(["one"], ["red"], 2)]);
    const flat = scoresOf(await scoresWith({ norms: false, index_options: "docs" }));
    expect(flat[0]).toBe(flat[1]);
  });

  test("a phrase needs positions, and does not cross from one value to the next", async () => {
    const properties = {
      ...TEXT,
      bare: { type: "text", index_options: "freqs" },
      close: { type: "text", position_increment_gap: 0 },
    };
    const values = ["one two", "three"];
    const { matching, refusal } = await indexOf(properties, [{ body: values, bare: values, close: values }]);
    expect(await matching({ match_phrase: { body: "two three" } })).toEqual([]);
    expect(await matching({ match_phrase: { close: "two three" } })).toEqual(["0"]);
    expect((await refusal({ query: { match_phrase: { bare: "one two" } } })).reason).toContain("without position data");
  });

  test("a keyword scores 1 unless it uses similarity, with or without a projection", async () => {
    const properties = { plain: { type: "keyword" }, scored: { type: "keyword", use_similarity: true } };
    const { search } = await indexOf(
      properties,
      ["x", "y"].map((value) => ({ plain: value, scored: value })),
      { projections: [["scored"]] },
    );
    expectScores(await search({ query: { term: { plain: "x" } } }), [1]);
    expectScores(await search({ query: { term: { scored: "x" } } }), [Math.log(2)]);
  });
});

describe("queries", async () => {
  const properties = {
    first: { type: "text" },
    last: { type: "text", analyzer: "english" },
    nick: { type: "text" },
    age: { type: "integer" },
    runs: { type: "boolean" },
  };
  const people = [
    { first: "Will", last: "Smith", nick: "fresh prince", age: 50 },
    { first: "Will Smithson", last: "Jones", nick: "smith" },
    { first: "Ann", last: "the Runner", age: 7, runs: true },
  ];
  const { matching, refusal, search } = await indexOf(properties, people, {
    tuning: { ...TINY_BLOCKS, segmentDocs: 1 },
  });
  const multi = (query, type, more) => ({ multi_match: { query, type, fields: ["first", "nick"], ...more } });

  test.each([
    [{ match: { first: { query: "will smithson ann", minimum_should_match: 2 } } }, "1"],
    [{ match: { first: { query: "wlil", fuzziness: "AUTO" } } }, "01"],
    [{ match: { first: { query: "wlil", fuzziness: 1, fuzzy_transpositions: false } } }, ""],
    [{ match: { last: "runners" } }, "2"],
    [{ match: { last: "the" } }, ""],
    [{ match: { last: { query: "the", zero_terms_query: "all" } } }, "012"],
    [{ match: { age: "7" } }, "2"],
    [{ match: { age: { query: "old", lenient: true } } }, ""],
    [{ fuzzy: { last: { value: "smyth", prefix_length: 2 } } }, "0"],
    [{ fuzzy: { last: { value: "smyth", prefix_length: 3 } } }, ""],
    [{ match_phrase_prefix: { first: "will smi" } }, "1"],
    [{ match_bool_prefix: { first: { query: "smithson wi", operator: "and" } } }, "1"],
    [multi("will smith", "best_fields", { operator: "and" }), ""],
    [multi("will smith", "cross_fields", { operator: "and" }), "1"],
    [multi("fresh prince", "phrase"), "0"],
    [multi("fresh pr", "phrase_prefix"), "0"],
    [multi("ann fre", "bool_prefix"), "02"],
    [{ multi_match: { query: "50" } }, "0"],
    [{ multi_match: { query: "true", type: "cross_fields" } }, "2"],
    [{ match: { runs: { query: "maybe", lenient: true } } }, ""],
  ])("%j finds [%s]", async (query, ids) => {
    expect(await matching(query)).toEqual([...ids]);
  });

  test("best_fields takes the best field's score, and most_fields their sum", async () => {
    const scoreOf = async (query) => scoresOf(await search({ query }))[1];
    const [first, nick] = [
      await scoreOf({ match: { first: "will smith" } }),
      await scoreOf({ match: { nick: "will smith" } }),
    ];
    expect(await scoreOf(multi("will smith", "best_fields"))).toBe(Math.max(first, nick));
    expect(await scoreOf(multi("will smith", "most_fields"))).toBeCloseTo(first + nick, 5);
  });

  test("a boost, its own or an outer one, goes to the query inside function_score", async () => {
    const summed = (more) => ({ function_score: { weight: 10, boost_mode: "sum", ...more } });
    for (const query of [summed({ boost: 3 }), { bool: { must: summed(), filter: { match_all: {} }, boost: 3 } }]) {
      expect((await search({ query })).hits.max_score).toBe(13);
    }
  });

  test("too many clauses, and text for a number, are refused by name", async () => {
    expect((await refusal({ query: { match: { first: "a ".repeat(5000) } } })).reason).toContain("[4096]");
    expect((await refusal({ query: { match: { age: "old" } } })).reason).toMatch(/\[age\].*\[old\]/);
    expect((await refusal({ query: { match: { runs: "maybe" } } })).reason).toMatch(/\[runs\].*\[maybe\]/);
  });

  test("deleted documents are neither hits nor counted", async () => {
    const { store } = await indexOf(properties, people, { tuning: TINY_BLOCKS });
    await deleteDocuments({ store, name: "t", ids: ["0"] });
    const { hits } = await clientOf(createApp({ store })).search({ query: { match: { first: "will" } } });
    expect([hits.total.value, ...hits.hits.map((hit) => hit._id)]).toEqual([1, "1"]);
  });
});

describe("reads", async () => {
  const random = new Random(3);
  const sources = Array.from({ length: 20_000 }, (_, serial) => {
    const filler = Array.from(
      { length: 3 + Math.floor(20 * random.next()) },
      () => `w${Math.floor(3000 * random.next())}`,
    );
    return { body: serial === 12_345 ? "common common" : `common ${filler.join(" ")}`, serial };
  });
  const { store } = await indexOf({ ...TEXT, serial: { type: "integer" } }, sources, {
    tuning: { postingsChunkDocs: 500, inlinePostingsBytes: 1000 },
  });
  async function opened(body) {
    const { request } = clientOf(createApp({ store }));
    await request("POST", "/t/_count", { query: { match_none: {} } });
    const { body: response, cost } = await request("POST", "/t/_search", { stored_fields: "_none_", size: 1, ...body });
    return { ...response, cost };
  }

  test("all the terms of a query, and a filter beside them, are one wave", async () => {
    const query = {
      bool: { must: { match: { body: "w10 w1500 w2900" } }, filter: { range: { serial: { lt: 5000 } } } },
    };
    expect((await opened({ query })).cost.waves).toBe(1);
  });

  test("the best hit of a common term reads a fraction of its postings", async () => {
    const query = { match: { body: "common" } };
    const [best, full] = [
      await opened({ query, track_total_hits: true }),
      await opened({ query, track_total_hits: true, min_score: 0 }),
    ];
    expect(best.hits).toEqual(full.hits);
    expect(best.hits.total.value).toBe(sources.length);
    expect(best.cost.bytes).toBeLessThan(full.cost.bytes);
  });
});
