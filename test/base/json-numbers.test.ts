import fc from "fast-check";
import { expect, it } from "vitest";
import { ExactNumber, exactInteger, parseJson, stringifyJson } from "../../src/base/json.ts";

const numberTexts = fc.oneof(
  fc.stringMatching(/^-?(0|[1-9]\d{0,21})(\.[019]{1,20})?([eE][-+]?\d{1,3})?$/),
  fc.stringMatching(/^-?(0|[1-9]\d{0,8})(\.0{0,8}\d{1,8})?$/),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
);

it("writes every number back as it was spelled, wherever it stands", () => {
  const property = fc.property(numberTexts, fc.string(), (number, text) => {
    const string = JSON.stringify(`${text}\\":1.0,`);
    for (const json of [number, `[${number},1]`, `{"a":{"b":${number}}}`, `[${string},${number}]`]) {
      expect(stringifyJson(parseJson(json))).toBe(json);
    }
    expect(stringifyJson(parseJson(`{ "a" :\n\t${number}\r\n}`))).toBe(`{"a":${number}}`);
  });
  fc.assert(property, { numRuns: 1000 });
});

it("keeps a number plain if a double spells it the same way", () => {
  expect(parseJson("[1,-2.5,9007199254740991,1.0]")).toEqual([1, -2.5, 9007199254740991, new ExactNumber("1.0")]);
  expect(parseJson("9007199254740992")).toEqual(new ExactNumber("9007199254740992"));
  expect([exactInteger(5n), exactInteger(2n ** 63n)]).toEqual([5, new ExactNumber("9223372036854775808")]);
});

it("keeps the spellings under __proto__, and under a repeated key", () => {
  const json = '{"__proto__":{"n":1.50},"constructor":2.0}';
  expect(stringifyJson(parseJson(json))).toBe(json);
  expect(stringifyJson(parseJson('{"a":[1.0],"a":2.50}'))).toBe('{"a":2.50}');
});

it("writes bigints and negative zero, and leaves out undefined members", () => {
  expect(stringifyJson({ a: 2n ** 64n, b: -0, c: undefined })).toBe('{"a":18446744073709551616,"b":-0.0}');
});

it("writes an object that a program made as JSON.stringify does", () => {
  const made = { at: new Date(0), url: new URL("https://example.com/"), price: { toJSON: () => "1.10" }, method() {} };
  expect(stringifyJson(made)).toBe(JSON.stringify(made));
  expect(stringifyJson({ toJSON: "a member" })).toBe('{"toJSON":"a member"}');
});

it("refuses bad syntax and deep nesting", () => {
  expect(() => parseJson("{1}")).toThrow("not valid JSON");
  expect(() => parseJson(`${"[".repeat(201)}${"]".repeat(201)}`)).toThrow("limit of [200]");
});
