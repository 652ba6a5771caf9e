import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { OutcropError } from "../../src/base/errors.ts";
import { fuzzyPattern, parseFuzziness } from "../../src/patterns/fuzzy.ts";
import { regexpPattern } from "../../src/patterns/regexp.ts";
import { literalPattern, wildcardPattern } from "../../src/patterns/wildcard.ts";

const textOf = (letters, maxLength) => fc.string({ unit: fc.constantFrom(...letters), maxLength });
const lowerAscii = (text) => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

function check(pattern, text, expected) {
  expect(pattern.matches(text), text).toBe(expected);
  if (expected) expect(text.startsWith(pattern.prefix)).toBe(true);
}

describe("regexp", () => {
  // Each expression comes with a test of texts that follows the definition of its operator.
  const splits = (text) => Array.from({ length: text.length + 1 }, (_, at) => [text.slice(0, at), text.slice(at)]);
  const repeats = (has, min, max, text) =>
    (text === "" && (min <= 0 || has(""))) ||
    (max > 0 && splits(text).some(([head, tail]) => head !== "" && has(head) && repeats(has, min - 1, max - 1, tail)));
  const leaves = Object.entries({
    a: /^a$/,
    b: /^b$/,
    '"ab"': /^ab$/,
    ".": /^.$/,
    "[^a]": /^[^a]$/,
    "()": /^$/,
    "@": /^/,
    "#": /$./,
  });
  const counts = [
    ["*", 0, 99],
    ["+", 1, 99],
    ["?", 0, 1],
    ["{2}", 2, 2],
    ["{1,3}", 1, 3],
    ["{2,}", 2, 99],
  ];
  const { expression } = fc.letrec((tie) => {
    const pair = fc.tuple(tie("expression"), tie("expression"));
    return {
      expression: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom(...leaves).map(([source, regex]) => [source, (text) => regex.test(text)]),
        pair.map(([[a, inA], [b, inB]]) => [`(${a}${b})`, (text) => splits(text).some(([x, y]) => inA(x) && inB(y))]),
        pair.map(([[a, inA], [b, inB]]) => [`(${a}|${b})`, (text) => inA(text) || inB(text)]),
        pair.map(([[a, inA], [b, inB]]) => [`(${a}&${b})`, (text) => inA(text) && inB(text)]),
        tie("expression").map(([a, inA]) => [`(~${a})`, (text) => !inA(text)]),
        fc
          .tuple(tie("expression"), fc.constantFrom(...counts))
          .map(([[a, inA], [suffix, min, max]]) => [`(${a}${suffix})`, (text) => repeats(inA, min, max, text)]),
      ),
    };
  });

  test("agrees with the definitions of its operators", () => {
    const texts = fc.array(textOf("abc", 5), { minLength: 10 });
    const property = fc.property(expression, texts, ([source, has], samples) => {
      const pattern = regexpPattern(source);
      for (const text of samples) check(pattern, text, has(text));
    });
    fc.assert(property, { numRuns: 600 });
  });

  test("intervals hold the numbers between their bounds", () => {
    const digits = textOf("01259", 3).filter(Boolean);
    const property = fc.property(digits, digits, textOf("0123589", 4), (from, to, text) => {
      const fits = from.length === to.length ? text.length === from.length : text !== "";
      check(regexpPattern(`<${from}-${to}>`), text, fits && (text - from) * (text - to) <= 0);
    });
    fc.assert(property, { numRuns: 1500 });
  });

  test.each([
    ["\\d+\\s\\w\\W", {}, "12 _é", "12 _e"],
    ["[\\d\\-x]+", {}, "1-x", "1-y"],
    ["^a$", {}, "^a$", "a"],
    ["*a", {}, "*a", "a"],
    [".", {}, "😀", "😀😀"],
    ["[😀-😎]", {}, "😃", "😏"],
    ["a~bc", {}, "adc", "abc"],
    ["a@&<#~", { flags: "NONE" }, "a@&<#~", "a"],
    ["@&", { flags: "anystring|INTERVAL" }, "x&", "x"],
    ['a"b"[c]é', { caseInsensitive: true }, "ABCé", "ABCÉ"],
    ["[^a]", { caseInsensitive: true }, "b", "A"],
    ["", {}, "", "a"],
  ])("%s with %j matches %s and not %s", (source, options, good, bad) => {
    check(regexpPattern(source, options), good, true);
    check(regexpPattern(source, options), bad, false);
  });

  test.each([
    ["abc.*", "abc"],
    ["abc|abd", "ab"],
    ["abc?", "ab"],
    ["(ab){2,}", "abab"],
    [".*x&ab.*", "ab"],
    ["<2010-2019>", "201"],
  ])("the prefix of %s is %s", (source, prefix) => {
    expect(regexpPattern(source).prefix).toBe(prefix);
  });

  test.each([
    ["(ab", 3],
    ["ab)", 2],
    ["a{x}", 2],
    ["[ab", 3],
    ["a\\q", 1],
    ['"a', 2],
    ["a|", 2],
    ["<a>", 1],
  ])("%s is refused at position %i", (source, position) => {
    expect(() => regexpPattern(source)).toThrow(`at position ${position}`);
  });

  test("any text is a pattern or a 400", () => {
    const property = fc.property(textOf('ab1-,()[]{}<>|&~*+?.\\"^@#', 12), (source) => {
      try {
        regexpPattern(source).matches("ab1");
      } catch (error) {
        expect(error).toBeInstanceOf(OutcropError);
      }
    });
    fc.assert(property, { numRuns: 1000 });
  });

  test("a search for any of a hundred words fits the default limit", () => {
    const wordOf = (index) => (Math.imul(index, 2654435761) >>> 0).toString(36);
    const words = Array.from({ length: 100 }, (_, index) => wordOf(index + 1));
    const pattern = regexpPattern(`.*(${words.join("|")}).*`);
    const texts = words.flatMap((word, index) =>
      [...word].flatMap((_, end) =>
        [0, 1, 2, 3, 4, 5, 6, 7].map((salt) => word.slice(0, end + 1) + wordOf(1000 + index * 8 + salt)),
      ),
    );
    expect(texts.filter((text) => pattern.matches(text))).toEqual(
      texts.filter((text) => words.some((word) => text.includes(word))),
    );
  });

  test("work is bounded", () => {
    expect(regexpPattern("(a+)+(a|aa)*b").matches("a".repeat(100_000))).toBe(false);
    const bits = Array.from({ length: 5000 }, (_, index) => index.toString(2)).join("");
    expect(() => regexpPattern(".*1.{30}").matches(bits)).toThrow("max_determinized_states");
    expect(() => regexpPattern(".{9}", { maxStates: 5 }).matches("123456789")).toThrow("[5]");
    expect(() => regexpPattern(`a${"{2}".repeat(9000)}`)).toThrow("too complex");
    expect(() => regexpPattern("(".repeat(9000))).toThrow("nesting");
    expect(() => regexpPattern("a", { flags: "INTERVALS" })).toThrow("did you mean [INTERVAL]");
  });
});

describe("wildcards and literals", () => {
  test("a wildcard agrees with a JavaScript regex", () => {
    const property = fc.property(textOf("aA😀*?", 6), textOf("aA😀\n", 5), fc.boolean(), (source, text, anyCase) => {
      const regex = new RegExp(`^${source.replaceAll("?", ".").replaceAll("*", ".*")}$`, anyCase ? "sui" : "su");
      check(wildcardPattern(source, anyCase), text, regex.test(text));
    });
    fc.assert(property, { numRuns: 1000 });
  });

  test("a backslash escapes, and stands for itself at the end", () => {
    expect(wildcardPattern("a\\*\\?\\", false).prefix).toBe("a*?\\");
    expect(wildcardPattern("1.2-rc*", true).prefix).toBe("1.2-");
  });

  test("a literal ignores the case of ASCII letters only", () => {
    const text = textOf("aAéÉ*", 2);
    const property = fc.property(text, text, fc.boolean(), fc.boolean(), (literal, term, isPrefix, caseInsensitive) => {
      const [wanted, found] = [literal, term].map(caseInsensitive ? lowerAscii : String);
      const expected = isPrefix ? found.startsWith(wanted) : found === wanted;
      check(literalPattern(literal, { isPrefix, caseInsensitive }), term, expected);
    });
    fc.assert(property, { numRuns: 1000 });
  });
});

describe("fuzzy", () => {
  function distance(a, b, swaps) {
    if (a.length === 0 || b.length === 0) return a.length + b.length;
    const after = (x, y) => distance(a.slice(x), b.slice(y), swaps);
    const swapped = swaps && a[0] === b[1] && a[1] === b[0] ? after(2, 2) + 1 : 99;
    return Math.min(after(1, 1) + (a[0] === b[0] ? 0 : 1), after(1, 0) + 1, after(0, 1) + 1, swapped);
  }

  test("counts edits as the definition does", () => {
    const options = fc.record({ maxEdits: fc.nat(2), prefixLength: fc.nat(2), transpositions: fc.boolean() });
    const property = fc.property(textOf("ab😀", 5), textOf("abc😀", 5), options, (term, text, given) => {
      const edits = distance([...term], [...text], given.transpositions);
      const isMatch = edits <= given.maxEdits && text.startsWith([...term].slice(0, given.prefixLength).join(""));
      expect(fuzzyPattern(term, given).edits(text)).toBe(isMatch ? edits : undefined);
      check(fuzzyPattern(term, given), text, isMatch);
    });
    fc.assert(property, { numRuns: 3000 });
  });

  test("reads fuzziness", () => {
    expect(["😀😀", "abc", "abcde", "abcdef"].map((term) => parseFuzziness("auto", term))).toEqual([0, 1, 1, 2]);
    expect(["AUTO:1,2", 0, "1.0", 2].map((value) => parseFuzziness(value, "ab"))).toEqual([2, 0, 1, 2]);
    for (const bad of [3, -1, 0.5, "", "AUTO:6,3", [1], null]) {
      expect(() => parseFuzziness(bad, "a")).toThrow("fuzziness");
    }
  });
});
