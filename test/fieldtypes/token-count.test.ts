import { expect, test } from "vitest";
import { indexOf } from "../support/indexes.ts";

test("counts removed words unless told not to, and takes null_value as a count", async () => {
  const counting = { type: "token_count", analyzer: "english", null_value: 7 };
  const fields = { kept: { ...counting, enable_position_increments: false } };
  const index = await indexOf({ all: { ...counting, fields } }, [{ all: ["the end of it", "", 12.5, null] }]);
  const { hits } = await index.search({ docvalue_fields: ["all", "all.kept"] });
  expect(hits.hits[0].fields).toEqual({ all: [0, 1, 4, 7], "all.kept": [0, 1, 1, 7] });
});

test("its text stays out of _all unless the mapping puts it there", async () => {
  const counting = { type: "token_count", analyzer: "standard" };
  const properties = { plain: counting, included: { ...counting, include_in_all: true } };
  const index = await indexOf({ mappings: { _all: { enabled: true }, properties } }, [
    { plain: "a" },
    { included: "a" },
  ]);
  expect(await index.matching({ match: { _all: "a" } })).toEqual(["1"]);
});
