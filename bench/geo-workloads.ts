import assert from "node:assert/strict";
import { type Country, readCountries } from "../examples/countries.ts";
import type { City } from "../examples/datasets.ts";
import { lazy } from "../src/base/lazy.ts";
import { cities, type Workload } from "./workload.ts";

const EARTH_RADIUS_METRES = 6371008.7714;
/** Stored points are rounded by up to a centimetre. */
const TOLERANCE_METRES = 0.02;

const countries = lazy(readCountries);

function metresBetween(a: City["location"], b: City["location"]): number {
  const [latA, latB, lonGap] = [a.lat, b.lat, b.lon - a.lon].map((degrees) => (degrees * Math.PI) / 180);
  const haversine = Math.sin((latB - latA) / 2) ** 2 + Math.cos(latA) * Math.cos(latB) * Math.sin(lonGap / 2) ** 2;
  return 2 * EARTH_RADIUS_METRES * Math.asin(Math.sqrt(haversine));
}

function holds({ shape }: Country, { lat, lon }: City["location"]): boolean {
  let isInside = false;
  for (const ring of shape.type === "Polygon" ? shape.coordinates : shape.coordinates.flat()) {
    for (let index = 1; index < ring.length; index++) {
      const [[x0, y0], [x1, y1]] = [ring[index - 1], ring[index]];
      if (y0 > lat !== y1 > lat && lon < x0 + ((lat - y0) * (x1 - x0)) / (y1 - y0)) isInside = !isInside;
    }
  }
  return isInside;
}

export const GEO_WORKLOADS: Workload[] = [
  {
    name: "nearest",
    index: "cities",
    budget: { coldWaves: 3, waves: 2, reads: 8, kib: 160 },
    draw(random) {
      const { location } = random.pick(cities());
      return {
        path: "/cities/_search",
        body: { sort: [{ _geo_distance: { location } }], size: 10 },
        check({ hits }) {
          const distances = Float64Array.from(cities(), (city) => metresBetween(location, city.location)).sort();
          assert.equal(hits.hits.length, 10);
          for (const [rank, { _source, sort }] of hits.hits.entries()) {
            const shown = metresBetween(location, (_source as City).location);
            for (const metres of [shown, Number(sort[0])]) {
              assert.ok(Math.abs(metres - distances[rank]) < TOLERANCE_METRES, "a hit is not among the nearest");
            }
          }
        },
      };
    },
  },
  {
    name: "which-country",
    index: "countries",
    budget: { coldWaves: 4, waves: 3, reads: 6, kib: 512 },
    draw(random) {
      const { location } = random.pick(cities());
      const shape = { type: "Point", coordinates: [location.lon, location.lat] };
      return {
        path: "/countries/_search",
        body: { query: { geo_shape: { shape: { shape } } }, _source: ["name"] },
        check({ hits }) {
          const expected = countries().filter((country) => holds(country, location));
          assert.deepEqual(
            hits.hits.map((hit) => hit._source),
            expected.map(({ name }) => ({ name })),
          );
        },
      };
    },
  },
];
