import { expect, test } from "vitest";
import { buildIndex } from "../../../build.ts";
import { MemoryStore } from "../../../index.ts";

const band = (west, east) => [
  [west, 0],
  [west, 9],
  [east, 9],
  [east, 0],
  [west, 0],
];
const polygon = (ring) => ({ type: "Polygon", coordinates: [ring] });

test("a build counts the polygons that it takes to cross the date line", async () => {
  const turned = [polygon(band(-170, 170)), "POLYGON ((-170 0, -170 9, 170 9, 170 0, -170 0))"];
  const asGiven = [polygon(band(-170, 170).reverse()), polygon(band(-80, 80)), polygon(band(-180, 180))];
  const { notices } = await buildIndex({
    store: new MemoryStore(),
    name: "zones",
    definition: { mappings: { properties: { area: { type: "geo_shape", ignore_malformed: true } } } },
    documents: [
      ...turned,
      ...asGiven,
      "POLYGON ((",
      polygon([
        [-170, 0],
        [170, 0],
      ]),
    ].map((area) => ({ source: { area } })),
  });
  expect(notices).toEqual([expect.stringMatching(/\[area\].*date line.*\(2 of its values\)/)]);
});
