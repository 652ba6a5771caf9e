import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { analyzerOf, placed, refusal, terms } from "./support.ts";

const filtered = (...filter) => ({ tokenizer: "whitespace", filter });
const edited = (...char_filter) => ({ tokenizer: "keyword", char_filter });

test.each([
  ["simple", "The 2 Dog's", "the dog s"],
  ["whitespace", "The\u2003Dog's a\u00a0b", "The Dog's a\u00a0b"],
  ["stop", "The 2 Dog's", "dog s"],
  ["pattern", "The foo_bar-2", "the foo_bar 2"],
  ["english", "The Dog’s ponies agreed on hopping happily", "dog poni agre hop happili"],
  ["english", "generalizations controlling filing archaeology adoption", "gener control file archaeolog adopt"],
  ["french", "L'avion et les chevaux qu’il a", "avion cheval a"],
  ["french", "chanteuses investissement complète personnelle bureaux", "chant investi complet person bureau"],
])("the %s analyzer: %s", (analyzer, text, expected) => {
  expect(terms({ analyzer }, text)).toEqual(expected.split(" "));
});

test.each([
  ["keyword", "", [""]],
  ["lowercase", "Ab1É", ["ab", "é"]],
  [{ type: "whitespace", max_token_length: 2 }, "abc d", ["ab", "c", "d"]],
  [{ type: "char_group", tokenize_on_chars: ["whitespace", "-", "\\u002e"] }, "a-b c.d_e", ["a", "b", "c", "d_e"]],
  ["ngram", "a𝒜c", ["a", "a𝒜", "𝒜", "𝒜c", "c"]],
  [{ type: "edge_ngram", min_gram: "2", max_gram: 3, token_chars: ["letter"] }, "a four-to", ["fo", "fou", "to"]],
  [{ type: "ngram", min_gram: 2, token_chars: ["digit", "custom"], custom_token_chars: "+" }, "+12a3", ["+1", "12"]],
  [{ type: "pattern", pattern: "[\\s,]\\p{Punct}?" }, "a,,b\vc", ["a", "b", "c"]],
  [{ type: "ngram", min_gram: 2, token_chars: "letter, digit" }, "a1 b", ["a1"]],
  [{ type: "pattern", pattern: "[\\uD83D\\uDE00-\\uD83D\\uDE4F]|\\uD83C\\uDF0D" }, "a😃b🌍c", ["a", "b", "c"]],
  [{ type: "pattern", pattern: "\\0101|\\h|\\R" }, "wAx\u00a0y\r\nz", ["w", "x", "y", "z"]],
  [{ type: "pattern", pattern: "(?iu)é(?-u:-)" }, "aÉ-b", ["a", "b"]],
  [{ type: "pattern", pattern: "\\Q # \\E # a comment", flags: "COMMENTS" }, "a # b", ["a", "b"]],
  [{ type: "pattern", pattern: "x(\\d+)", group: 1, flags: "CASE_INSENSITIVE" }, "X1 y2 x34", ["1", "34"]],
  ["path_hierarchy", "/a/b/", ["/a", "/a/b", "/a/b/"]],
  [{ type: "path_hierarchy", delimiter: ".", reverse: true }, "w.b.com", ["w.b.com", "b.com", "com"]],
])("the tokenizer %j", (tokenizer, text, expected) => {
  expect(terms({ tokenizer }, text)).toEqual(expected);
});

test.each([
  [["uppercase", "reverse"], "é𝒜b", "B𝒜É@0:0-4"],
  [[{ type: "asciifolding", preserve_original: true }], "é a", "e@0:0-1|é@0:0-1|a@1:2-3"],
  [[{ type: "stop", stopwords: ["_english_", "x"], ignore_case: true }], "The X b", "b@2:6-7"],
  [[{ type: "stop", remove_trailing: false }], "a b a", "b@1:2-3|a@2:4-5"],
  [[{ type: "keyword_marker", keywords: ["cats"] }, "stemmer"], "cats dogs", "cats@0:0-4|dog@1:5-9"],
  [[{ type: "stemmer", language: "minimal_english" }], "flies bus", "fly@0:0-5|bus@1:6-9"],
  [["edge_ngram"], "abc", "a@0:0-3"],
  [[{ type: "edge_ngram", min_gram: 2, preserve_original: true }], "a bcd", "a@0:0-1|bc@1:2-5|bcd@1:2-5"],
  [[{ type: "ngram", min_gram: 2 }], "a bcd", "bc@1:2-5|cd@1:2-5"],
  [["stop", "shingle"], "x the y", "x@0:0-1|x _@0:0-6|_ y@1:6-7|y@2:6-7"],
  [[{ type: "shingle", output_unigrams: false, output_unigrams_if_no_shingles: true }], "x", "x@0:0-1"],
  [[{ type: "pattern_replace", pattern: "(?<d>\\d)", replacement: "\\$$10", all: false }], "a12", "a$102@0:0-3"],
  [
    [
      { type: "length", min: 2 },
      { type: "truncate", length: 2 },
    ],
    "a bcd",
    "bc@1:2-5",
  ],
  [["unique"], "a b a c", "a@0:0-1|b@1:2-3|c@2:6-7"],
  [["ngram", "unique"], "ab a ac", "a@0:0-2|ab@0:0-2|b@0:0-2|ac@1:5-7|c@1:5-7"],
])("the filters %j", (filters, text, expected) => {
  expect(placed(filtered(...filters), text)).toEqual(expected.split("|"));
});

test("shingles span positions, and removed words count at the end of a value", () => {
  const { tokens } = analyzerOf(filtered({ type: "shingle", max_shingle_size: 3 })).analyze("a b c");
  expect(tokens.map((token) => token.positionLength)).toEqual([1, 2, 3, 1, 2, 1]);
  expect(analyzerOf({ analyzer: "english" }).analyze("the end of it").positionCount).toBe(4);
});

describe("character filters", () => {
  test.each([
    ["<p>I&apos;m so <b>happy</b>!</p>", "\nI'm so happy!\n"],
    ["a<script>if (a<b) c</script>b<!-- c -->c<script/>d", "a\nbc\nd"],
    ["<!DOCTYPE html><a href='>' title=\"<\">&#65;&#x42;&nbsp;&Eacute;</a><i title=it's>", "AB É"],
    ["1 < 2 & AT&T &bogus; <![CDATA[<b>]]>", "1 < 2 & AT&T &bogus; <b>"],
  ])("html_strip: %s", (html, text) => {
    expect(terms(edited("html_strip"), html)).toEqual([text]);
  });

  test("html_strip keeps escaped tags", () => {
    expect(terms(edited({ type: "html_strip", escaped_tags: ["B"] }), "<i><b>a</b>")).toEqual(["<b>a</b>"]);
  });

  test("mapping takes the longest rule, once", () => {
    const mappings = ["a => b", "ab => \\u0020", "b=>a", "- =>"];
    expect(terms(edited({ type: "mapping", mappings }), "aab-b")).toEqual(["b a"]);
  });

  test("offsets point into the text as it was given", () => {
    const body = {
      tokenizer: "whitespace",
      char_filter: [
        "html_strip",
        { type: "mapping", mappings: ["ß => ss", "ph => f"] },
        { type: "pattern_replace", pattern: "(\\d)-", replacement: "$1" },
      ],
    };
    const word = fc.constantFrom(["ßa", "ssa"], ["graph", "graf"], ["1-2", "12"], ["&eacute;t&eacute;", "été"]);
    fc.assert(
      fc.property(fc.array(fc.tuple(word, fc.constantFrom(" ", "<br>", " <p> "))), (pieces) => {
        const text = pieces.map(([[given], gap]) => given + gap).join("");
        const { tokens } = analyzerOf(body).analyze(text);
        const found = tokens.map((token) => [text.slice(token.start, token.end), token.text]);
        expect(found).toEqual(pieces.map(([pair]) => pair));
      }),
    );
  });
});

describe("work is bounded", () => {
  test.each([
    [{ tokenizer: { type: "pattern", pattern: "(a+)+b" } }, "a", 1],
    [edited("html_strip"), '<a x="', 1],
    [{ tokenizer: { type: "standard", max_token_length: 100_000 } }, "_", 0],
    [{ tokenizer: { type: "standard", max_token_length: 100_000 } }, "\u200d", 0],
  ])("%j finishes on a long repeat of %j", (body, piece, count) => {
    expect(terms(body, piece.repeat(200_000))).toHaveLength(count);
  });

  test("chains that multiply their input are refused", () => {
    const doubling = Array(40).fill({ type: "pattern_replace", pattern: ".+", replacement: "$0$0" });
    expect(() => terms(edited(...doubling), "a")).toThrow(refusal("longer than its limit"));
    expect(() => terms(filtered(...doubling), "a")).toThrow(refusal("longer than its limit"));
    expect(() => analyzerOf(filtered(...Array(40).fill("shingle"))).analyze("a b", 50)).toThrow(refusal("limit of"));
    expect(() => analyzerOf({ analyzer: "standard" }).analyze("a b c", 2)).toThrow(refusal("limit of [2]"));
  });
});
