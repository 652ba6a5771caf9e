import fc from "fast-check";
import { beforeAll, expect, it } from "vitest";
import { verifyIndex } from "../../../build.ts";
import { createApp } from "../../../index.ts";
import { allSegments } from "../../../src/index/manifest.ts";
import { CheckedBlocks, walkSegment } from "../../../src/index/operations/verify-segment.ts";
import { clientOf } from "../../support/indexes.ts";
import { workerFor } from "../../support/workerd.ts";
import { SEARCHES, specimen } from "./specimen.ts";
import { copyOf, keysOf, manifestOf, name } from "./support.ts";

const FOOTER_BYTES = 16;
const HARMS = {
  flip: (bytes, at) => bytes.with((at >> 3) % bytes.length, bytes[(at >> 3) % bytes.length] ^ (1 << (at & 7))),
  truncate: (bytes, at) => bytes.slice(0, at % bytes.length),
  remove: () => undefined,
};

let sound;
let keys;
let rightAnswers;
beforeAll(async () => {
  sound = await specimen(4);
  keys = ["t/manifest", ...(await keysOf(sound, "segments/"))];
  const client = clientOf(createApp({ store: sound }));
  rightAnswers = await Promise.all(SEARCHES.map(async (search) => (await client.search(search)).hits));
});

const harm = () =>
  fc.noBias(
    fc.record({
      key: fc.constantFrom(...keys),
      how: fc.constantFrom("flip", "flip", "flip", "truncate", "remove"),
      at: fc.nat(),
    }),
  );

/** Returns how many searches were refused. */
async function checkAnswers(client, index) {
  let refused = 0;
  for (const [position, search] of SEARCHES.entries()) {
    const { status, body } = await client.request("POST", `/${index}/_search`, search);
    if (status === 200) {
      const hits = body.hits.hits.map((hit) => ({ ...hit, _index: name }));
      expect({ ...body.hits, hits }).toEqual(rightAnswers[position]);
    } else {
      expect(["corrupt_index_exception", "index_not_found_exception"]).toContain(body.error.type);
      refused++;
    }
  }
  return refused;
}

it("gives the right answer or an error after any harm, and verify names the object", async () => {
  let refused = 0;
  const property = fc.asyncProperty(harm(), async ({ key, how, at }) => {
    const store = await copyOf(sound);
    const harmed = HARMS[how]((await store.get(key)).bytes, at);
    await (harmed ? store.put(key, harmed) : store.delete(key));
    refused += await checkAnswers(clientOf(createApp({ store, log: () => {} })), name);
    const verifying = verifyIndex({ store, name });
    if (key === "t/manifest" && !harmed) await expect(verifying).rejects.toMatchObject({ status: 404 });
    else expect((await verifying).problems.map((problem) => problem.key)).toEqual([key]);
  });
  await fc.assert(property, { numRuns: 60 });
  expect(refused).toBeGreaterThan(20);
});

it("does the same in workerd", async () => {
  const worker = await workerFor(sound);
  expect(await checkAnswers(worker, name)).toBe(0);
  let refused = 0;
  for (const [number, { key: harmedKey, how, at }] of fc.sample(harm(), 6).entries()) {
    // Each copy has a name of its own, so that no cache holds a sound block of it.
    const copies = keys.map(async (key) => {
      const { bytes } = await sound.get(key);
      await worker.workers.write(`copy${number}${key.slice(1)}`, key === harmedKey ? HARMS[how](bytes, at) : bytes);
    });
    await Promise.all(copies);
    refused += await checkAnswers(worker, `copy${number}`);
  }
  expect(refused).toBeGreaterThan(0);
});

it("verifies a checksum over every byte of a segment but its footer", async () => {
  for (const info of allSegments(await manifestOf(sound))) {
    const blocks = new CheckedBlocks((await sound.get(`t/segments/${info.hash}`)).bytes);
    const covered = new Uint8Array(info.bytes - FOOTER_BYTES);
    const load = blocks.load.bind(blocks);
    blocks.load = (ref, decode) => {
      covered.fill(1, ref.offset, ref.offset + ref.length);
      return load(ref, decode);
    };
    await walkSegment(blocks, info);
    expect(covered.indexOf(0)).toBe(-1);
  }
});
