import assert from "node:assert/strict";
import { lazy } from "../src/base/lazy.ts";
import { cities, type Workload } from "./workload.ts";

const SHOWN_COUNTRIES = 10;

const largestCountries = lazy(() => {
  const counts = new Map<string, number>();
  for (const { country } of cities()) counts.set(country, (counts.get(country) ?? 0) + 1);
  const buckets = [...counts].map(([key, doc_count]) => ({ key, doc_count }));
  return buckets.sort((a, b) => b.doc_count - a.doc_count || (a.key < b.key ? -1 : 1));
});

export const AGGREGATION_WORKLOADS: Workload[] = [
  {
    name: "country-terms",
    index: "cities",
    budget: { coldWaves: 3, waves: 2, reads: 12, kib: 400 },
    draw: () => ({
      path: "/cities/_search",
      body: { size: 0, aggs: { countries: { terms: { field: "country", size: SHOWN_COUNTRIES } } } },
      check(answer) {
        const { aggregations } = answer as { aggregations?: { countries: { buckets: unknown } } };
        assert.deepEqual(aggregations?.countries.buckets, largestCountries().slice(0, SHOWN_COUNTRIES));
      },
    }),
  },
];
