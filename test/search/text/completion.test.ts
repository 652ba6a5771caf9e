import fc from "fast-check";
import { expect, test } from "vitest";
import { indexOf, TINY_BLOCKS } from "../../support/indexes.ts";

const suggested = async (search, prefix, more) =>
  (await search({ suggest: { s: { prefix, completion: { field: "name", ...more } } } })).suggest.s[0].options;

test("completions equal a plain scan's", async () => {
  const word = fc.string({ unit: fc.constantFrom("a", "b", "é"), minLength: 1, maxLength: 3 });
  const names = fc.array(fc.array(fc.record({ input: word, weight: fc.nat(9) }), { maxLength: 3 }), {
    maxLength: 80,
    size: "max",
  });
  const property = fc.asyncProperty(names, word, async (all, prefix) => {
    const { search } = await indexOf(
      { name: { type: "completion" } },
      all.map((name) => ({ name })),
      { tuning: TINY_BLOCKS },
    );
    const heaviestFirst = (a, b) => b.weight - a.weight || Number(a.input > b.input) - Number(a.input < b.input);
    const bests = all.flatMap((inputs, id) =>
      inputs
        .filter(({ input }) => input.startsWith(prefix))
        .sort(heaviestFirst)
        .slice(0, 1)
        .map((best) => ({ ...best, id })),
    );
    const expected = bests
      .sort(heaviestFirst)
      .slice(0, 4)
      .map(({ input, weight, id }) => [input, weight, String(id)]);
    expect(
      (await suggested(search, prefix.toUpperCase(), { size: 4 })).map((option) => [
        option.text,
        option._score,
        option._id,
      ]),
    ).toEqual(expected);
  });
  await fc.assert(property, { numRuns: 60 });
});

test("separators count, duplicates can be skipped, and a typing error can be forgiven", async () => {
  const { search } = await indexOf(
    { name: { type: "completion" } },
    ["Foo Fighters", "Foo Fighters", "Food"].map((name) => ({ name })),
  );
  const texts = async (...asked) => (await suggested(search, ...asked)).map(({ text }) => text);
  expect(await texts("foo f")).toEqual(["Foo Fighters", "Foo Fighters"]);
  expect(await texts("foo", { skip_duplicates: true })).toEqual(["Foo Fighters", "Food"]);
  expect(await texts("Fod", { fuzzy: false })).toEqual([]);
  for (const fuzzy of [true, {}, { fuzziness: "AUTO" }]) expect(await texts("Fxod", { fuzzy })).toEqual(["Food"]);
});

test.each([
  [{ regex: "a", completion: { field: "name", fuzzy: true } }, /both \[regex\] and \[fuzzy\]/],
  [{ regex: "a)(b", completion: { field: "name" } }, /position/],
  [{ regex: "a".repeat(1001), completion: { field: "name" } }, /max_regex_length/],
  [{ prefix: "a", completion: { field: "name", fuzzy: { fuzziness: 3 } } }, /\[fuzziness\]/],
  [{ prefix: "a", completion: { field: "name", contexts: {} } }, /\[contexts\]/],
  [{ text: "a", term: { field: "name" } }, /\[term\] suggester/],
])("suggestion %# is refused with %s", async (s, reason) => {
  const { refusal } = await indexOf({ name: { type: "completion" } }, [{ name: "a" }]);
  expect((await refusal({ suggest: { s } })).reason).toMatch(reason);
});

test("token_count counts removed words unless told not to, and null_value is a count", async () => {
  const counted = (more) => ({ type: "token_count", analyzer: "stop", ...more });
  const properties = { all: counted({ null_value: 7 }), kept: counted({ enable_position_increments: false }) };
  const { matching } = await indexOf(properties, [{ all: "Joan of Arc", kept: "Joan of Arc" }, { all: null }]);
  expect(await matching({ bool: { filter: [{ term: { all: 3 } }, { term: { kept: 2 } }] } })).toEqual(["0"]);
  expect(await matching({ term: { all: 7 } })).toEqual(["1"]);
});

test("_analyze gives tokens with their places, by analyzer or by field", async () => {
  const { request } = await indexOf(
    { title: { type: "text", analyzer: "english" }, code: { type: "keyword", normalizer: "lowercase" } },
    [],
  );
  const tokens = async (path, body) =>
    (await request("POST", path, body)).body.tokens.map((each) => [each.token, each.start_offset, each.position]);
  expect(await tokens("/_analyze", { text: "U.S.A. isn't" })).toEqual([
    ["u.s.a", 0, 0],
    ["isn't", 7, 1],
  ]);
  expect(await tokens("/t/_analyze", { field: "title", text: ["the foxes", "ran"] })).toEqual([
    ["fox", 4, 1],
    ["ran", 10, 102],
  ]);
  expect(await tokens("/t/_analyze", { field: "code", text: "A B" })).toEqual([["a b", 0, 0]]);
});
