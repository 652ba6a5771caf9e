import assert from "node:assert/strict";
import { type City, DATASETS, type DatasetName, type Network, type Release } from "../examples/datasets.ts";
import { lazy } from "../src/base/lazy.ts";
import type { Random } from "./random.ts";

export interface Budget {
  readonly coldWaves: number;
  readonly waves: number;
  readonly reads: number;
  readonly kib: number;
}

export interface Answer {
  readonly hits: { total: { value: number }; hits: { _source: unknown; _score: number; sort: unknown[] }[] };
  readonly _source?: unknown;
}

/** One request, and a check of its answer against a plain scan of the data. */
export interface Probe {
  readonly path: string;
  readonly body?: object;
  /** The values that vary, in the order that the same query takes them in SQL and Parquet. */
  readonly parameters?: readonly (string | number)[];
  check(answer: Answer): void;
}

export interface Workload {
  readonly name: string;
  readonly index: DatasetName;
  readonly budget: Budget;
  /** The projection that makes this one wave. */
  readonly projection?: string[];
  /** Parameters come from a random document, so common values are drawn more often. */
  draw(random: Random): Probe;
}

export const cities: () => City[] = lazy(DATASETS.cities.read);
export const networks: () => Network[] = lazy(DATASETS.networks.read);
export const releases: () => Release[] = lazy(DATASETS.packages.read);

/** A counted search whose hits may be any of the matches. */
export function counted(
  index: DatasetName,
  query: object,
  size: number,
  scan: () => readonly unknown[],
  parameters?: Probe["parameters"],
): Probe {
  return {
    parameters,
    path: `/${index}/_search`,
    body: { query, size, track_total_hits: true },
    check({ hits }) {
      const matches = scan();
      const expected = new Set(matches.map((match) => JSON.stringify(match)));
      assert.equal(hits.total.value, matches.length);
      assert.equal(hits.hits.length, Math.min(size, matches.length));
      for (const hit of hits.hits) assert.ok(expected.delete(JSON.stringify(hit._source)), "a hit is not a match");
    },
  };
}

/** The same workload for a peer, which takes the parameters alone and answers in the same shape. */
export function asPeerWorkload(workload: Workload): Workload {
  return {
    ...workload,
    draw(random) {
      const probe = workload.draw(random);
      return { ...probe, path: `/${workload.name}`, body: probe.parameters };
    },
  };
}
