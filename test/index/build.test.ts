import { expect, it } from "vitest";
import { buildIndex } from "../../build.ts";
import { MemoryStore } from "../../index.ts";
import { indexOf } from "../support/indexes.ts";

it("rejects an item that is not a document, and goes on", async () => {
  const rejections = [];
  const documents = [null, { name: "a bare source" }, { source: {} }];
  const onRejected = (rejection) => rejections.push(rejection);
  expect(await buildIndex({ store: new MemoryStore(), name: "t", documents, onRejected })).toMatchObject({ total: 1 });
  const reason = "a document must be given as { id, source }";
  expect(rejections).toEqual([0, 1].map((position) => ({ position, reason })));
});

it.each([
  [{ boxLeafValues: 0 }, "[boxLeafValues] to be a whole number of at least 1"],
  [{ segmentDoc: 5 }, "did you mean [segmentDocs]?"],
])("refuses the tuning %j", async (tuning, reason) => {
  await expect(indexOf({}, [{}], { tuning })).rejects.toThrow(reason);
});

it.each([
  [{ name: undefined }, "it must be a string"],
  [{ sort: "n" }, "must be lists"],
])("refuses the options %j", async (options, reason) => {
  await expect(indexOf({}, [{ n: 1 }], options)).rejects.toThrow(reason);
});

it("takes a name for a projection of one field, as the setting does", async () => {
  const { summary } = await indexOf({}, [{ ab: 1, a: 1, b: 1 }], { projections: ["ab"] });
  expect(summary.definition.settings["index.projections"]).toEqual(["ab"]);
});

it("takes the default for a size that is undefined", async () => {
  expect((await indexOf({}, [{}, {}], { tuning: { segmentDocs: undefined } })).summary.segments).toBe(1);
});

it("sorts by a field that is yet to appear in a dynamic object of a strict mapping", async () => {
  const mappings = { dynamic: "strict", properties: { o: { dynamic: true } } };
  const { ids } = await indexOf({ mappings }, [{ o: { n: 2 } }, { o: { n: 1 } }], { sort: ["o.n"] });
  expect(await ids({})).toEqual(["1", "0"]);
});

it("sorts by what a script emits once the field that it reads has been widened", async () => {
  const properties = { tenth: { type: "double", script: "emit(doc['n'].value / 10)" } };
  const { ids } = await indexOf(properties, [{ n: 3 }, { n: 1 }, { n: 1.5 }], { sort: ["tenth"] });
  expect(await ids({})).toEqual(["1", "2", "0"]);
});
