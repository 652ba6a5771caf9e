import fc from "fast-check";
import { expect, it } from "vitest";
import { collectGarbage, deleteDocuments, describeGenerations, mergeIndex, rollBack } from "../../../build.ts";
import { createApp } from "../../../index.ts";
import { clientOf, TINY_BLOCKS } from "../../support/indexes.ts";
import { append, build, contentOf, name, storeWith } from "./support.ts";

const tuning = { ...TINY_BLOCKS, segmentDocs: 2 };
const definition = {
  settings: { "index.sort.field": "tag", "index.projections": ["n:desc"] },
  mappings: { properties: { tag: { type: "keyword" }, n: { type: "integer" }, parts: { type: "nested" } } },
};

const id = fc.constantFrom(..."abcdefghij");
// `parts.size` is not in the mapping, so an append may add it, a later one widen it, and a rollback undo both.
const part = fc.record({ size: fc.constantFrom(1, 1, 2, 2, 3, 1.5) });
const source = fc.record(
  { tag: fc.constantFrom("x", "y"), n: fc.nat(3), parts: fc.array(part, { maxLength: 2 }) },
  { requiredKeys: [] },
);
const sources = fc.dictionary(id, source, { maxKeys: 10, size: "max" });

/** Each takes a step in the store, and gives what the index should then hold. `held` has that for each generation. */
const STEPS = {
  build: (store, { given }) => build(store, given, { definition, tuning }).then(() => given),
  append: (store, { given }, now) => append(store, given, { definition, tuning }).then(() => ({ ...now, ...given })),
  async delete(store, { given }, now) {
    await deleteDocuments({ store, name, ids: Object.keys(given) });
    return Object.fromEntries(Object.entries(now).filter(([key]) => !(key in given)));
  },
  merge: (store, { pick }, now) => mergeIndex({ store, name, tuning, appendedOnly: pick % 2 === 0 }).then(() => now),
  gc: (store, { pick }, now) => collectGarbage({ store, name, keep: 1 + (pick % 3), graceSeconds: 0 }).then(() => now),
  async rollback(store, { pick }, _, held) {
    const kept = await describeGenerations({ store, name });
    const to = kept[pick % kept.length].generation;
    await rollBack({ store, name, to });
    return held.get(to);
  },
};
const step = fc.record({ kind: fc.constantFrom("append", ...Object.keys(STEPS)), given: sources, pick: fc.nat(11) });

const SEARCHES = [
  [{ term: { tag: "x" } }, ({ tag }) => tag === "x"],
  [{ range: { n: { gte: 2 } } }, ({ n }) => n >= 2],
  [{ ids: { values: ["a", "j"] } }, (_, key) => key === "a" || key === "j"],
  [
    { nested: { path: "parts", query: { range: { "parts.size": { gt: 1, lte: 2 } } } } },
    ({ parts = [] }) => parts.some(({ size }) => size > 1 && size <= 2),
  ],
];

it("holds and finds the right documents after builds, updates, merges, rollbacks and gcs in any order", async () => {
  const property = fc.asyncProperty(sources, fc.array(step, { minLength: 4, maxLength: 9 }), async (first, steps) => {
    const store = await storeWith(first, { definition, tuning });
    const held = new Map([[1, first]]);
    let now = first;
    for (const each of steps) {
      now = await STEPS[each.kind](store, each, now, held);
      held.set((await describeGenerations({ store, name }))[0].generation, now);
      expect(await contentOf(store)).toEqual({ ...now });
      const { matching } = clientOf(createApp({ store }));
      for (const [query, holds] of SEARCHES) {
        const expected = Object.keys(now).filter((key) => holds(now[key], key));
        expect(await matching(query), JSON.stringify(query)).toEqual(expected.sort());
      }
    }
  });
  await fc.assert(property, { numRuns: 12 });
});
