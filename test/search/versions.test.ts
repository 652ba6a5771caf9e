import { expect, it } from "vitest";
import { indexOf, TINY_BLOCKS } from "../support/indexes.ts";

const RELEASES = {
  hono: {
    "3.1.0": ">=16",
    "3.9.0": ">=16",
    "3.12.12": ">=16",
    "3.13.0-rc.1": ">=16",
    "4.2.0": ">=16",
    "5.0.0-beta": "*",
  },
  semver: { "5.7.2": null, "6.3.1": null, "7.10.0": ">=10", "7.9.9": ">=10" },
  typescript: { "5.4.1": ">=14.17", "5.4.5": ">=14.17", "5.5.0": ">=14.17" },
  wrangler: { "2.0.0": "^16 || ^18", "3.114.0": ">=16.17.0", "4.0.0": "^18 || ^20.5", "4.90.0": ">=22" },
};

const sources = Object.entries(RELEASES).flatMap(([name, versions]) =>
  Object.entries(versions).map(([version, node]) => ({ name, version, node })),
);
const properties = {
  name: { type: "keyword" },
  version: { type: "version", parts: true },
  node: { type: "version_range" },
};
const options = { name: "packages", sort: ["name", "version"], tuning: { ...TINY_BLOCKS, segmentDocs: 5 } };
const { search, refusal } = await indexOf(properties, sources, options);

const releasesOf = ({ hits }) => hits.hits.map(({ _source }) => `${_source.name}@${_source.version}`);

it.each([
  [{ satisfies: { version: { range: ">3.12.12 <3.14", include_prerelease: true } } }, ["hono@3.13.0-rc.1"]],
  [{ wildcard: { version: "*-beta" } }, ["hono@5.0.0-beta"]],
  [{ range: { "version.minor": { gt: 100 } } }, ["wrangler@3.114.0"]],
  [{ range: { node: { gte: "16.0.0", lt: "19.0.0", relation: "within" } } }, ["wrangler@2.0.0"]],
])("%j finds %j", async (query, expected) => {
  expect(releasesOf(await search({ query }, "packages"))).toEqual(expected);
});

it("fields shows a version, its parts and a range as they were written", async () => {
  const { hits } = await search(
    { query: { term: { version: "3.13.0-rc.1" } }, fields: ["version*", "node"] },
    "packages",
  );
  const parts = { "version.major": [3], "version.minor": [13], "version.patch": [0], "version.prerelease": ["rc.1"] };
  expect(hits.hits[0].fields).toEqual({ version: ["3.13.0-rc.1"], ...parts, node: [">=16"] });
});

it("a range that does not parse is quoted, and so is a field that is not a version", async () => {
  expect((await refusal({ query: { satisfies: { version: "^^1" } } }, "packages")).reason).toContain("[^^1]");
  expect((await refusal({ query: { satisfies: { node: "1" } } }, "packages")).reason).toContain("use [term]");
});
