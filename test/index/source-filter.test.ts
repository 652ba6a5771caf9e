import fc from "fast-check";
import { expect, test } from "vitest";
import { parseJson, stringifyJson } from "../../src/base/json.ts";
import { keepMembers } from "../../src/base/keep-members.ts";
import { filterSource, parseFor } from "../../src/index/documents/source-filter.ts";

const awkward = fc.string({ unit: fc.constantFrom("a", '"', "\\", ",", "{", "}", "[", "]", ":"), maxLength: 4 });
const name = fc.constantFrom("a", "b", "a.b", "a.b.c", "b.a", "ab");
const patterns = fc.array(fc.constantFrom("a", "b", "a.b", "a.b.c", "a*", "*.b", "*", "b.*"), { maxLength: 2 });

function objects(key) {
  return fc.letrec((tie) => ({
    object: fc.dictionary(key, tie("value"), { maxKeys: 4 }),
    value: fc.oneof({ maxDepth: 3 }, awkward, fc.nat(), tie("object"), fc.array(tie("value"), { maxLength: 2 })),
  })).object;
}

test("members are kept or passed over whole, whatever their text holds", () => {
  const property = fc.property(objects(awkward), fc.nat(2), (object, indent) => {
    const isKept = (key) => key.length % 2 === 0;
    const expected = Object.fromEntries(Object.entries(object).filter(([key]) => isKept(key)));
    expect(JSON.parse(keepMembers(JSON.stringify(object, null, indent), isKept))).toEqual(expected);
  });
  fc.assert(property, { numRuns: 500 });
});

test("a long source filters the same whether or not members are skipped", () => {
  const property = fc.property(objects(name), patterns, patterns, (object, includes, excludes) => {
    const text = JSON.stringify({ ...object, padding: " ".repeat(3000) });
    const filter = { includes, excludes };
    const [skipping, whole] = [parseFor(text, filter), parseJson(text)];
    expect(stringifyJson(filterSource(skipping, filter))).toBe(stringifyJson(filterSource(whole, filter)));
  });
  fc.assert(property, { numRuns: 1000 });
  expect(parseFor(`{"a":1,"b":"${" ".repeat(3000)}"}`, { includes: ["a"], excludes: [] })).toEqual({ a: 1 });
});
