import { lazy } from "../src/base/lazy.ts";
import { cities, counted, type Workload } from "./workload.ts";

/** A name's words, for a scan that looks for ASCII ones. An apostrophe or a stop between letters does not end a word. */
const wordsByCity = lazy(() =>
  cities().map(({ name }) =>
    name
      .replaceAll("İ", "i")
      .toLowerCase()
      .match(/[\p{L}\p{M}\p{N}_]+(?:['‘’.·:][\p{L}\p{M}]+)*/gu),
  ),
);

export const TEXT_WORKLOADS: Workload[] = [
  {
    name: "match",
    index: "cities",
    budget: { coldWaves: 4, waves: 3, reads: 8, kib: 128 },
    draw(random) {
      const { name } = random.pick(cities(), (city) => /^[A-Za-z]+$/.test(city.name));
      return counted("cities", { match: { name } }, 10, () =>
        cities().filter((_, index) => wordsByCity()[index]?.includes(name.toLowerCase())),
      );
    },
  },
];
