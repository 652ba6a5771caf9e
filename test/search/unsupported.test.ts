import { expect, test } from "vitest";
import { indexOf } from "../support/indexes.ts";

const { refusal } = await indexOf({ name: { type: "keyword" } }, [{ name: "a" }]);

test.each([
  ["highlight", { highlight: { fields: { name: {} } } }],
  ["highlight", { collapse: { field: "name", inner_hits: { highlight: {} } } }],
  ["pit", { pit: { id: "x" } }],
  ["explain", { explain: true }],
])("[%s] is refused as unsupported, and not as bad syntax", async (name, body) => {
  expect(await refusal(body)).toMatchObject({
    type: "illegal_argument_exception",
    reason: expect.stringContaining(`does not support [${name}]`),
  });
});

test("[aggs] beside [aggregations] is refused, and neither is dropped in silence", async () => {
  const aggs = { names: { terms: { field: "name" } } };
  expect((await refusal({ aggs, aggregations: aggs })).reason).toContain("cannot have both");
});

test("a misspelt member is a parsing error", async () => {
  expect((await refusal({ qeury: {} })).type).toBe("parsing_exception");
});
