import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { deleteDocuments, mergeIndex, rollBack, verifyIndex } from "../../../build.ts";
import { MemoryStore } from "../../../index.ts";
import { refusal, startS3 } from "../../store/s3-server.ts";
import { fakeWranglerStore } from "../../store/support.ts";
import {
  append,
  beforeWrite,
  build,
  contentOf,
  copyOf,
  keysOf,
  manifestOf,
  name,
  publish,
  storeWith,
} from "./support.ts";

const REFUSED = { status: 409, message: expect.stringContaining("--force") };
let s3;
let bucket;
beforeAll(async () => {
  s3 = await startS3();
});
beforeEach(async () => {
  s3.fault = () => undefined;
  bucket = await s3.newStore();
});
afterAll(() => s3.close());

it("uploads only what a change adds, and the manifest after it", async () => {
  const many = Object.fromEntries(
    Array.from({ length: 3000 }, (_, n) => [`id${n}`, { n, word: (n * 7919).toString(36) }]),
  );
  const local = await storeWith(many, { projections: [["n"]] });
  const first = await publish(local, bucket);
  expect(first).toMatchObject({ outcome: "replaced", generation: 1, uploaded: 2, skipped: 0, displaced: undefined });
  await append(local, { id7: { n: -1 } });
  const writes = [];
  s3.fault = ({ method, key }) => void (method === "PUT" && writes.push(key.split("/")[1]));
  const second = await publish(local, bucket);
  expect(second).toMatchObject({ generation: 2, uploaded: 3, skipped: 2, documents: 3000 });
  expect(second.uploadedBytes).toBeLessThan(first.uploadedBytes / 20);
  expect(writes.join()).toBe("writers,segments,segments,segments,generations,manifest,generations");
  expect(await publish(local, bucket)).toMatchObject({ outcome: "unchanged", generation: 2, uploaded: 0 });
  expect(await contentOf(bucket)).toEqual({ ...many, id7: { n: -1 } });
});

it("mends a bucket, and never uploads a damaged object", async () => {
  const local = await storeWith({ a: {} });
  await publish(local, bucket);
  const [key] = await keysOf(local, "segments/");
  const altered = (await local.get(key)).bytes.reverse();
  await bucket.delete(key);
  expect((await publish(local, bucket)).uploaded).toBe(1);
  await bucket.put(key, altered);
  expect((await verifyIndex({ store: bucket, name })).problems).toHaveLength(1);
  await publish(local, bucket, { reupload: true });
  await local.put(key, altered);
  await expect(publish(local, bucket, { reupload: true })).rejects.toThrow("is altered");
  expect(await contentOf(bucket)).toEqual({ a: {} });
});

it("needs a name for the bucket", async () => {
  await expect(publish(await storeWith({}), bucket, { destination: undefined })).rejects.toThrow("[destination]");
});

it("publishes through wrangler, skipping what the live manifest names", async () => {
  const [local, remote] = [await storeWith({ a: {} }), fakeWranglerStore()];
  await publish(local, remote);
  await append(local, { b: {} });
  expect(await publish(local, remote)).toMatchObject({ generation: 2, uploaded: 1, skipped: 1 });
  expect(await contentOf(remote)).toEqual({ a: {}, b: {} });
});

describe("racing writers", () => {
  it.each([false, true])("of two full builds one wins, and the other is told (force: %s)", async (force) => {
    await publish(await storeWith({ old: {} }), bucket);
    const [a, b] = [await storeWith({ a: {} }), await storeWith({ b: {} })];
    const loser = publish(
      a,
      beforeWrite(bucket, /manifest$/, () => publish(b, bucket)),
      { force },
    );
    await expect(loser).rejects.toMatchObject({ status: 409 });
    await expect(publish(a, bucket)).rejects.toMatchObject(REFUSED);
    expect(await contentOf(bucket)).toEqual({ b: {} });
    expect((await publish(a, bucket, { force: true })).displaced.generation).toBe(2);
    expect(await contentOf(bucket)).toEqual({ a: {} });
  });

  it("appends from six machines at once all arrive, though the bucket throttles writes", async () => {
    let swaps = 0;
    s3.fault = ({ method, key }) =>
      method === "PUT" && key === "t/manifest" && swaps++ % 3 === 0 ? refusal(429, "TooManyRequests") : undefined;
    const sourcesOf = (id) => ({ [id]: { [`field_${id}`]: 1 } });
    const direct = [..."abc"].map((id) => append(bucket, sourcesOf(id)));
    const published = [..."def"].map(async (id) => {
      const local = new MemoryStore();
      await append(local, sourcesOf(id));
      await publish(local, bucket);
    });
    await Promise.all([...direct, ...published]);
    expect(await contentOf(bucket)).toEqual(Object.assign({}, ...[..."abcdef"].map(sourcesOf)));
    expect((await manifestOf(bucket)).generation).toBe(6);
  });

  it("does not apply an append twice when the answer to its swap is lost", async () => {
    await build(bucket, { a: { by: "nobody" } });
    let swaps = 0;
    s3.fault = async ({ method, key }) => {
      if (method !== "PUT" || key !== "t/manifest") return undefined;
      if (++swaps === 2) await append(bucket, { a: { by: "second" } });
      return swaps === 1 ? "lose" : undefined;
    };
    expect((await append(bucket, { a: { by: "first" } })).generation).toBe(2);
    expect(await contentOf(bucket)).toEqual({ a: { by: "second" } });
  });
});

describe("a publish to a bucket that others have changed", () => {
  let local;
  beforeEach(async () => {
    bucket = new MemoryStore();
    local = await storeWith({ a: { n: 0 }, b: { n: 0 }, c: { n: 0 } });
    await publish(local, bucket);
  });

  it("applies local appends and deletes on top, each once", async () => {
    await append(bucket, { a: { n: 1 }, theirs: { n: 1 } });
    await mergeIndex({ store: bucket, name });
    await append(local, { ours: { n: 2 } });
    await deleteDocuments({ store: local, name, ids: ["b"] });
    expect(await publish(local, bucket)).toMatchObject({ outcome: "combined", isMirror: false });
    await append(bucket, { ours: { n: 3 }, b: { n: 3 } });
    expect((await publish(local, bucket)).outcome).toBe("unchanged");
    await deleteDocuments({ store: local, name, ids: ["c"] });
    await publish(local, bucket);
    expect(await contentOf(bucket)).toEqual({ a: { n: 1 }, theirs: { n: 1 }, ours: { n: 3 }, b: { n: 3 } });
    await append(local, { ours: { n: 2 } });
    await publish(local, bucket);
    expect((await contentOf(bucket)).ours).toEqual({ n: 2 });
  });

  it("finds what a copied folder shares with the bucket, without a record", async () => {
    const copy = await copyOf(local);
    for (const key of await keysOf(copy, "published/")) await copy.delete(key);
    await append(local, { a: { n: 1 } });
    await publish(local, bucket);
    await append(copy, { b: { n: 2 } });
    await publish(copy, bucket);
    expect(await contentOf(bucket)).toEqual({ a: { n: 1 }, b: { n: 2 }, c: { n: 0 } });
  });

  it.each([
    ["rebuild", () => build(local, { z: {} })],
    ["merge", () => append(local, { z: {} }).then(() => mergeIndex({ store: local, name }))],
    ["rollback", () => append(local, { z: {} }).then(() => rollBack({ store: local, name }))],
    ["widening", () => append(local, { z: { n: 0.5 } })],
  ])("refuses to drop an append for a local %s", async (_, change) => {
    await append(bucket, { a: { n: 1 } });
    await change();
    await expect(publish(local, bucket)).rejects.toMatchObject(REFUSED);
    expect(await contentOf(bucket)).toEqual({ a: { n: 1 }, b: { n: 0 }, c: { n: 0 } });
  });

  it("still refuses when that append is long past", async () => {
    await append(bucket, { theirs: {} });
    for (let n = 0; n < 20; n++) await append(local, { a: { n } }).then(() => publish(local, bucket));
    await build(local, { z: {} });
    await expect(publish(local, bucket)).rejects.toMatchObject(REFUSED);
  });

  it("does not undo a rollback, but takes a mended build", async () => {
    await build(local, { bad: {} });
    await publish(local, bucket);
    await rollBack({ store: bucket, name });
    expect(await publish(local, bucket)).toMatchObject({ outcome: "unchanged", documents: 3 });
    await build(local, { good: {} });
    await publish(local, bucket);
    expect(await contentOf(bucket)).toEqual({ good: {} });
  });

  it("takes a new machine's build for what came before it, says so, and refuses for what came after", async () => {
    const early = await storeWith({ early: {} });
    await sleep(2);
    await append(bucket, { theirs: {} });
    await expect(publish(early, bucket)).rejects.toMatchObject(REFUSED);
    expect((await publish(await storeWith({ late: {} }), bucket)).displaced.generation).toBe(2);
  });
});
