import assert from "node:assert/strict";
import ipaddr from "ipaddr.js";
import semver from "semver";
import { lazy } from "../src/base/lazy.ts";
import { cities, counted, networks, releases, type Workload } from "./workload.ts";

/** An address as hex digits, whose order is the addresses' order. */
export function toHex(address: string): string {
  const parsed = ipaddr.parse(address);
  return Buffer.from((parsed instanceof ipaddr.IPv4 ? parsed.toIPv4MappedAddress() : parsed).toByteArray()).toString(
    "hex",
  );
}

const hexRanges = lazy(() => networks().map(({ range }) => [toHex(range.gte), toHex(range.lte)]));

export const LOOKUP_WORKLOADS: Workload[] = [
  {
    name: "ip-lookup",
    index: "networks",
    budget: { coldWaves: 2, waves: 1, reads: 2, kib: 48 },
    draw(random) {
      const address = random.pick(Object.values(random.pick(networks()).range));
      const hex = toHex(address);
      return counted(
        "networks",
        { term: { range: address } },
        10,
        () => networks().filter((_, index) => hexRanges()[index][0] <= hex && hex <= hexRanges()[index][1]),
        [hex],
      );
    },
  },
  {
    name: "cidr",
    projection: ["first"],
    index: "networks",
    budget: { coldWaves: 3, waves: 2, reads: 4, kib: 96 },
    draw(random) {
      const [a, b] = random.pick(networks(), ({ first }) => !first.includes(":")).first.split(".");
      return counted(
        "networks",
        { term: { first: `${a}.${b}.0.0/16` } },
        10,
        () => networks().filter(({ first }) => first.startsWith(`${a}.${b}.`)),
        [toHex(`${a}.${b}.0.0`), toHex(`${a}.${b}.255.255`)],
      );
    },
  },
  {
    name: "asn-term",
    projection: ["asn"],
    index: "networks",
    budget: { coldWaves: 4, waves: 3, reads: 12, kib: 192 },
    draw(random) {
      const { asn } = random.pick(networks());
      return counted("networks", { term: { asn } }, 10, () => networks().filter((network) => network.asn === asn), [
        asn,
      ]);
    },
  },
  {
    name: "bbox",
    index: "cities",
    budget: { coldWaves: 2, waves: 1, reads: 6, kib: 160 },
    draw(random) {
      const { lat, lon } = random.pick(cities(), ({ location }) => Math.abs(location.lon) < 179).location;
      // The extra digit keeps every edge clear of every city.
      const [top, bottom, left, right] = [lat + 0.500005, lat - 0.500005, lon - 0.500005, lon + 0.500005];
      return counted(
        "cities",
        { geo_bounding_box: { location: { top, left, bottom, right } } },
        100,
        () =>
          cities().filter(({ location: at }) => at.lat <= top && at.lat >= bottom && at.lon >= left && at.lon <= right),
        [bottom, top, left, right],
      );
    },
  },
  {
    name: "name-term",
    projection: ["name.keyword"],
    index: "cities",
    budget: { coldWaves: 3, waves: 2, reads: 3, kib: 48 },
    draw(random) {
      const { name } = random.pick(cities());
      return counted(
        "cities",
        { term: { "name.keyword": name } },
        10,
        () => cities().filter((city) => city.name === name),
        [name],
      );
    },
  },
  {
    name: "by-id",
    projection: ["_id"],
    index: "cities",
    budget: { coldWaves: 3, waves: 2, reads: 2, kib: 48 },
    draw(random) {
      const city = random.pick(cities());
      return { path: `/cities/_doc/${city.id}`, check: (answer) => assert.deepEqual(answer._source, city) };
    },
  },
  {
    name: "filter-sort",
    projection: ["country", "population:desc"],
    index: "cities",
    budget: { coldWaves: 5, waves: 4, reads: 16, kib: 320 },
    draw(random) {
      const { country } = random.pick(cities());
      const query = { bool: { filter: [{ term: { country } }, { range: { population: { gte: 10_000 } } }] } };
      const scan = lazy(() => cities().filter((city) => city.country === country && city.population >= 10_000));
      const { path, body, check } = counted("cities", query, 10, scan);
      return {
        path,
        parameters: [country],
        body: { ...body, sort: [{ population: "desc" }] },
        check(answer) {
          check(answer);
          const largest = scan()
            .map((city) => city.population)
            .sort((a, b) => b - a);
          assert.deepEqual(
            answer.hits.hits.map((hit) => hit.sort[0]),
            largest.slice(0, 10),
          );
        },
      };
    },
  },
  {
    name: "latest-satisfying",
    index: "packages",
    budget: { coldWaves: 2, waves: 1, reads: 2, kib: 48 },
    draw(random) {
      const { name, version } = random.pick(releases());
      const range = `${random.pick(["^", "~"])}${version.split("-")[0]}`;
      const query = { bool: { filter: [{ term: { name } }, { satisfies: { version: range } }] } };
      return {
        path: "/packages/_search",
        body: { query, sort: [{ version: "desc" }], size: 1 },
        check({ hits }) {
          const versions = releases()
            .filter((release) => release.name === name)
            .map((release) => release.version);
          assert.equal(hits.hits[0]?.sort[0] ?? null, semver.maxSatisfying(versions, range));
        },
      };
    },
  },
  {
    name: "runs-on-node",
    index: "packages",
    budget: { coldWaves: 3, waves: 2, reads: 6, kib: 96 },
    draw(random) {
      const node = `${8 + Math.floor(17 * random.next())}.${Math.floor(20 * random.next())}.0`;
      return counted("packages", { term: { node } }, 10, () =>
        releases().filter((release) => release.node !== undefined && semver.satisfies(node, release.node)),
      );
    },
  },
];
