import { expect, test } from "vitest";
import { createApp } from "../../worker/app.ts";
import { clientOf, indexOf } from "../support/indexes.ts";

const { request, store } = await indexOf(
  { n: { type: "long" }, twice: { type: "long", script: "emit($('n', 0) * 2)" } },
  [],
);

const execute = (context, script, index = "t") =>
  request("POST", "/_scripts/painless/_execute", { script, context, context_setup: { index, document: { n: 45 } } });

test.each([
  [undefined, "1 / 2.0 + 1.5", "2.0"],
  ["filter", "doc['n'].value > 50", false],
  ["score", "doc['twice'].value / 4.0", 22.5],
  ["long_field", "emit(doc['n'].value); emit(3)", [3, 45]],
  ["date_field", "emit(doc['n'].value)", ["1970-01-01T00:00:00.045Z"]],
  ["geo_point_field", "emit(doc['n'].value, doc['twice'].value)", [{ type: "Point", coordinates: [90, 45] }]],
])("the %s context runs [%s]", async (context, script, result) => {
  expect((await execute(context, script)).body).toEqual({ result });
});

test.each([
  ["filter", "1", "t", 400],
  ["ip_field", "emit('no address')", "t", 400],
  ["update", "1", "t", 400],
  ["filter", "true", "absent", 404],
])("the %s context refuses [%s] on [%s]", async (context, script, index, status) => {
  expect((await execute(context, script, index)).status).toBe(status);
});

test.each([
  ["/_scripts/painless/_execute", { script: "1" }],
  ["/_analyze", { text: "a" }],
])("%s computes for a stranger only where some index is public", async (path, body) => {
  const statusWith = async (publicIndexes) =>
    (await clientOf(createApp({ store, publicIndexes })).request("POST", path, body)).status;
  expect([await statusWith([]), await statusWith(["t"])]).toEqual([401, 200]);
});
