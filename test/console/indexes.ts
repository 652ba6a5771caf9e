import { MemoryStore } from "../../src/store/memory.ts";
import { put } from "../worker/support.ts";

export const MARKUP = `<img src="http://127.0.0.1:1/x" onerror="document.title='taken'"><b>bold</b>`;
export const ODD_NAME = "it's-{odd}&é";

const range = (count) => Array.from({ length: count }, (_, position) => position);
const mapped = (properties, rest = {}, settings = {}) => ({ settings, mappings: { properties, ...rest } });
const typed = (types) => Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type }]));

/** 2,000 on a lattice over Europe, 50 to a row, and one far from them. */
export const TOWNS = [
  ...range(2000).map((n) => ({
    name: `Town ${n}`,
    kind: ["port", "market", "mine", "spa"][n % 4],
    walled: n % 10 === 0,
    people: 7 * n,
    founded: `${2000 + (n % 3)}-12-31`,
    at: { lat: 40.1 + Math.floor(n / 50) / 4, lon: 0.1 + (n % 50) / 2 },
  })),
  {
    name: "Hobart Harbour",
    kind: "port",
    walled: false,
    people: 5,
    founded: "1804-02-20",
    at: { lat: -42.88, lon: 147.33 },
  },
];

function disc(lon, lat, radius, vertices) {
  const at = (angle) => [lon + radius * Math.cos(angle), lat + radius * Math.sin(angle)];
  const ring = range(vertices).map((n) => at((2 * Math.PI * n) / vertices));
  return { type: "Polygon", coordinates: [[...ring, ring[0]]] };
}

const LAKES = [
  { name: "Round Lake", outline: disc(10, 10, 4, 6000) },
  { name: "Pond", outline: disc(30, 10, 1, 8) },
  { name: "Dry Lake" },
];

const EVERY_TYPE = {
  byte: 1,
  unsigned_long: "18446744073709551615",
  half_float: 0.1,
  float: 0.1,
  double: 1e-7,
  date_nanos: "2020-01-01T00:00:00.123456789Z",
  boolean: false,
  binary: "AAEC",
  integer_range: { gt: 1, lt: 5 },
  date_range: { gte: "2020-01-01" },
  ip: "2001::1",
  ip_range: "10.0.0.0/8",
  semver: "1.2.3-rc.1",
  semver_range: { gte: "1.0.0", lt: "2.0.0" },
  geo_point: "u4pruyd",
  geo_shape: "LINESTRING (170 1, 180 2)",
  point: [1, 2],
  shape: "POINT (1 2)",
  completion: { input: ["Nevermind"], weight: 3 },
  keyword: "",
  text: "東京 タワー",
};

const INDEXES = {
  towns: [
    TOWNS,
    mapped(
      {
        name: { type: "text", fields: { raw: { type: "keyword" } } },
        ...typed({ kind: "keyword", walled: "boolean", people: "long", founded: "date", at: "geo_point" }),
      },
      { _meta: { credit: "Made up", url: "https://example.com/towns" } },
      { "index.sort.field": "at" },
    ),
  ],
  lakes: [LAKES, mapped(typed({ name: "keyword", outline: "geo_shape" }))],
  "lakes-described": [LAKES, mapped(typed({ name: "text", outline: "geo_shape" }))],
  routes: [
    [
      { block: "10.0.0.0/8", gateway: "10.0.0.1", owner: "wide" },
      { block: "10.1.0.0/16", gateway: "10.1.0.1", owner: "narrow" },
      { block: { gte: "2001:db8::", lte: "2001:db8::ff" }, gateway: "2001:db8::1", owner: "six" },
    ],
    mapped(typed({ block: "ip_range", gateway: "ip", owner: "keyword" })),
  ],
  releases: [
    ["left", "right"].flatMap((name) =>
      ["0.3.1", "1.2.0", "1.10.0", "2.0.0"].map((version) => ({
        name,
        version,
        node: version < "2" ? ">=18" : "^22.1",
      })),
    ),
    mapped({ name: { type: "keyword" }, version: { type: "version", parts: true }, node: { type: "version_range" } }),
  ],
  schemes: [
    [
      { python: "1.0", debian: "1:2.3~rc1-5", needs: ">=3.8,<4", depends: ">= 2.0" },
      { python: "2.1.0", debian: "1.0.0", needs: "~=3.11", depends: "<< 2.0" },
    ],
    mapped({
      python: { type: "version", scheme: "pep440" },
      debian: { type: "version", scheme: "debian" },
      needs: { type: "version_range", scheme: "pep440" },
      depends: { type: "version_range", scheme: "debian" },
    }),
  ],
  [ODD_NAME]: [
    range(2).map(
      (
        n,
      ) => `{"note":${JSON.stringify(MARKUP)},"big":900719925474099${3 + 2 * n},"price":1.10,"a.b":"dotted","with space":"x y",
        "a^2":"hat","st*r":"star","__proto__":"proto","constructor":"made","<i>":"tag","list":[{"k":1},{"k":2}]}`,
    ),
    { mappings: { _meta: { credit: MARKUP, url: "javascript:document.title='taken'" } } },
  ],
  trips: [
    range(3).map((n) => ({
      stops: [{ city: "Oslo", minutes: n, gate: "10.0.0.1", at: [10, 60], crew: [{ who: "Amundsen" }] }],
    })),
    mapped({
      stops: {
        type: "nested",
        properties: {
          ...typed({ city: "keyword", minutes: "integer", gate: "ip", at: "geo_point" }),
          crew: { type: "nested", properties: typed({ who: "text" }) },
        },
      },
    }),
  ],
  sourceless: [
    range(3).map((n) => ({ name: `Secret ${n}`, memo: "stored", lost: "gone", count: n, at: [n, n] })),
    mapped(
      {
        name: { type: "text", fields: { raw: { type: "keyword" } } },
        memo: { type: "text", store: true },
        ...typed({ lost: "text", count: "long", at: "geo_point" }),
      },
      { _source: { enabled: false } },
    ),
  ],
  limited: [
    range(12).map((n) => ({
      n,
      code: "Same",
      day: "31/01/2020",
      mute: "x",
      scan: "y",
      flat: n,
      spot: [n, n],
      site: [1, 1],
    })),
    mapped(
      {
        n: { type: "scaled_float", scaling_factor: 10 },
        other: { type: "alias", path: "n" },
        code: { type: "keyword", normalizer: "lowercase" },
        day: { type: "date", format: "dd/MM/yyyy" },
        mute: { type: "keyword", index: false, doc_values: false },
        scan: { type: "keyword", index: false },
        flat: { type: "long", doc_values: false },
        site: { type: "geo_point" },
        spot: { type: "geo_point", doc_values: false },
      },
      { runtime: { twice: { type: "double", script: "emit(2 * doc['n'].value)" } } },
      { "index.max_result_window": 7 },
    ),
  ],
  types: [
    [EVERY_TYPE, EVERY_TYPE],
    mapped(typed(Object.fromEntries(Object.keys(EVERY_TYPE).map((type) => [type, type])))),
  ],
  visits: [
    range(40).map((n) => ({
      ...Object.fromEntries([..."abcde"].map((name) => [name, `${name}${n % 30}`])),
      always: "same",
      status: n % 2 ? "ok" : "failed",
      time: `2024-0${2 + (n % 2)}-29T23:59:59.999Z`,
      when: `2024-02-2${n % 3}T12:00:00Z`,
      userId: n,
      latitude: n / 2,
      wait: n,
    })),
    mapped({
      ...typed(Object.fromEntries([..."abcde", "always", "status"].map((name) => [name, "keyword"]))),
      ...typed({ time: "date", when: "date_nanos", userId: "long", latitude: "double", wait: "long" }),
    }),
  ],
  empty: [[], mapped(typed({ name: "text", at: "geo_point", address: "ip" }))],
  unmapped: [[], {}],
  private: [[{ word: "swordfish" }], {}],
};

export const INDEX_NAMES = Object.keys(INDEXES);

/** A store of ordinary indexes and of awkward ones. */
export async function consoleStore() {
  const store = new MemoryStore();
  for (const [name, [sources, definition]] of Object.entries(INDEXES)) await put(store, name, sources, definition);
  return store;
}
