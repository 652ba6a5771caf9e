import fc from "fast-check";
import { expect, test } from "vitest";
import { createAnalysis } from "../../src/analysis/analysis.ts";
import { textToKey } from "../../src/base/keys.ts";
import { Options } from "../../src/base/options.ts";
import { lengthToNorm, normToLength } from "../../src/fieldtypes/norms.ts";
import { textType } from "../../src/fieldtypes/text.ts";
import { refusal } from "../analysis/support.ts";

function field(mapping, settings = undefined) {
  const parameters = new Options(mapping, "field [f]").allow(textType.parameters);
  return textType.create(parameters, { analysis: createAnalysis(settings) });
}

test("values are a gap apart, and terms are keys", () => {
  expect(field({}).analyze(["New York", "", "Köln"])).toEqual({
    terms: ["new", "york", textToKey("köln")],
    positions: [0, 1, 202],
    norm: 3,
  });
  expect(field({ analyzer: "stop", position_increment_gap: 0 }).analyze(["x of", "the y"]).positions).toEqual([0, 3]);
  const settings = { analyzer: { default: { tokenizer: "standard", position_increment_gap: 5 } } };
  expect(field({}, settings).analyze(["a", "b"]).positions).toEqual([0, 6]);
});

test("a norm counts positions, or distinct terms when there are no frequencies", () => {
  const settings = { analyzer: { default: { tokenizer: "standard", filter: ["stop", "ngram"] } } };
  expect(field({}, settings).analyze(["one of two"]).norm).toBe(2);
  expect(field({ index_options: "docs" }).analyze(["a b a", "b"]).norm).toBe(2);
  expect(field({ norms: false }).analyze(["a b"]).norm).toBe(1);
  expect(field({ norms: { enabled: false } }).analyze(["a b"]).norm).toBe(1);
  expect(field({}).analyze(["..."]).norm).toBe(0);
});

test("a norm keeps the four leading bits of what a length has above 24", () => {
  fc.assert(
    fc.property(fc.oneof(fc.nat(300), fc.nat()), (length) => {
      const bits = Math.max(length - 24, 0).toString(2);
      const rounded = Math.min(length, 24) + Number.parseInt(bits.slice(0, 4).padEnd(bits.length, "0"), 2);
      expect(normToLength(lengthToNorm(length))).toBe(rounded);
    }),
    { numRuns: 1000 },
  );
  for (let norm = 0; norm < 256; norm++) expect(lengthToNorm(normToLength(norm))).toBe(norm);
  expect(lengthToNorm(2 ** 31 - 1)).toBe(255);
});

test.each([
  [{}, ["A|b", "A b", "A b"]],
  [{ analyzer: "standard" }, ["a|b", "a|b", "a|b"]],
  [{ search_analyzer: "stop" }, ["A|b", "b", "b"]],
  [{ analyzer: "stop", search_quote_analyzer: "simple" }, ["b", "b", "a|b"]],
])("the index, search and quote analyzers of %j", (mapping, expected) => {
  const codec = field(mapping, { analyzer: { default: { type: "whitespace" }, default_search: { type: "keyword" } } });
  const streams = [codec.indexAnalyzer, codec.searchAnalyzer, codec.searchQuoteAnalyzer].map((it) => it.analyze("A b"));
  expect(streams.map(({ tokens }) => tokens.map((token) => token.text).join("|"))).toEqual(expected);
});

test("fielddata is off unless asked for", () => {
  for (const fielddata of [undefined, false, "false", { format: "disabled" }]) {
    expect(field({ fielddata }).fielddata).toBeUndefined();
  }
  expect(field({ fielddata: { loading: "eager" } }).fielddata("a", 1, 1)).toBe(true);
});

test("fielddata keeps terms by frequency and by pattern", () => {
  const frequency = { min: 0.2, max: 5, min_segment_size: 10 };
  const { fielddata } = field({ fielddata: true, fielddata_frequency_filter: frequency });
  expect([1, 2, 5, 6].map((count) => fielddata("a", count, 10))).toEqual([false, true, true, false]);
  expect(fielddata("a", 6, 9)).toBe(true);
  const older = field({ fielddata: { filter: { regex: { pattern: "#." }, frequency } } }).fielddata;
  expect(["#é", "a#b", "#ab"].map((term) => older(textToKey(term), 2, 10))).toEqual([true, false, false]);
  expect(older("#a", 1, 10)).toBe(false);
});

test.each([
  [{ analyzer: "englsh" }, "did you mean [english]?"],
  [{ index_options: "all" }, "[index_options]"],
  [{ term_vector: "maybe" }, "[term_vector]"],
  [{ position_increment_gap: -1 }, "at least 0"],
  [{ index_options: "freqs", position_increment_gap: 1 }, "no positions"],
  [{ index_options: "docs", index_phrases: true }, "no positions"],
  [{ index: false, fielddata: true }, "not indexed"],
  [{ index_prefixes: { min_chars: 6 } }, "[min_chars]"],
  [{ index_prefixes: { max_chars: 20 } }, "at most 19"],
])("the mapping %j is refused", (mapping, message) => {
  expect(() => field(mapping)).toThrow(refusal(message));
});

test("values that no index could hold are refused", () => {
  expect(() => field({ analyzer: "keyword" }).analyze(["é".repeat(16_384)])).toThrow(refusal("immense term"));
  expect(() => field({ position_increment_gap: 2 ** 31 }).analyze(["a", "b"])).toThrow(refusal("position"));
});
