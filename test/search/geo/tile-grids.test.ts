import { getResolution, latLngToCell } from "h3-js";
import { expect, test } from "vitest";
import { indexOf, TINY_BLOCKS } from "../../support/indexes.ts";
import { workerFor } from "../../support/workerd.ts";
import { decodeTile, fetchTile, scatter } from "./support.ts";

const mapping = { v: { type: "geo_point" }, n: { type: "long" } };

test("the aggs layer counts in squares, and meta has their ranges", async () => {
  const sources = [
    [10, 10],
    [20, 10],
    [100, 70],
    [-5, 5],
  ].map((v, n) => ({ v, n }));
  const index = await indexOf(mapping, sources);
  const body = { size: 0, grid_precision: 1, aggs: { most: { max: { field: "n" } } } };
  const { aggs, meta } = await fetchTile(index, "/t/_mvt/v/1/1/0", body);
  expect(aggs.map(({ properties }) => properties)).toEqual([
    { _key: "2/2/1", _count: 2, "most.value": 1 },
    { _key: "2/3/0", _count: 1, "most.value": 2 },
  ]);
  expect(aggs[0].rings.flat(2)).toEqual([0, 2048, 2048, 2048, 2048, 4096, 0, 4096, 0, 2048]);
  expect(meta[0].properties).toMatchObject({ "aggregations._count.sum": 3, "aggregations.most.max": 2 });

  const centred = await fetchTile(index, "/t/_mvt/v/1/1/0?grid_type=centroid&exact_bounds", body);
  expect(centred.aggs[0].rings).toEqual([[[341, 3867]]]);
  expect(centred.meta[0].rings[0][2]).toEqual([2276, 3867]);
});

test("hexagons have their whole counts, though a tile cuts them", async () => {
  const points = scatter(200);
  const index = await indexOf(
    mapping,
    points.map((v) => ({ v })),
    { tuning: TINY_BLOCKS },
  );
  const { aggs } = await fetchTile(index, "/t/_mvt/v/1/1/0?size=0&grid_agg=geohex&grid_precision=1");
  expect(aggs.length).toBeGreaterThan(20);
  for (const { properties, rings } of aggs) {
    expect(properties._count).toBe(points.filter(([x, y]) => latLngToCell(y, x, 0) === properties._key).length);
    expect(rings.flat(2).every((units) => units >= -5 && units <= 4101)).toBe(true);
  }
});

test.each([
  [1, 3],
  [2, 4],
  [4, 5],
  [7, 7],
  [11, 10],
  [16, 14],
  [17, 14],
  [29, 15],
])("at zoom %i, hexagons of the default precision have resolution %i", async (zoom, resolution) => {
  const index = await indexOf(mapping, [{ v: [1e-7, -1e-7] }]);
  const middle = 2 ** (zoom - 1);
  const { aggs } = await fetchTile(index, `/t/_mvt/v/${zoom}/${middle}/${middle}?grid_agg=geohex`);
  expect(aggs.map(({ properties }) => getResolution(properties._key))).toEqual([resolution]);
});

test("the encoder and H3 load in workerd", async () => {
  const { origin } = await workerFor((await indexOf(mapping, [{ v: [10, 10] }])).store);
  const { hits, aggs } = await decodeTile(await fetch(`${origin}/t/_mvt/v/0/0/0?grid_agg=geohex`));
  expect([hits[0].properties._id, aggs[0].properties._key]).toEqual(["0", latLngToCell(10, 10, 3)]);
}, 30_000);
