import {
  type AsyncBuffer,
  type FileMetaData,
  type ParquetQueryFilter,
  parquetMetadata,
  parquetReadObjects,
} from "hyparquet";

type Parameters = (string | number)[];

interface Query {
  readonly table: string;
  readonly size: number;
  filter(parameters: Parameters): ParquetQueryFilter;
}

interface Bucket {
  get(key: string, options: { range: object }): Promise<{ size: number; arrayBuffer(): Promise<ArrayBuffer> }>;
}

/** Enough for the whole footer in one read. */
const FOOTER_BYTES = 128 << 10;

const IPV4_PREFIX = "00000000000000000000ffff";

/** A row group's bounds keep 16 characters, and all IPv4 addresses in hex share more than that. */
export function shortAddress(hex: string | number): string {
  const text = String(hex);
  return text.startsWith(IPV4_PREFIX) ? `4${text.slice(IPV4_PREFIX.length)}` : `6${text}`;
}

export const PARQUET_QUERIES: Record<string, Query> = {
  "ip-lookup": {
    table: "networks",
    size: 10,
    filter: ([address]) => ({ first: { $lte: shortAddress(address) }, last: { $gte: shortAddress(address) } }),
  },
  cidr: {
    table: "networks",
    size: 10,
    filter: ([first, last]) => ({ first: { $gte: shortAddress(first), $lte: shortAddress(last) } }),
  },
  "asn-term": { table: "networks", size: 10, filter: ([asn]) => ({ asn: { $eq: asn } }) },
  bbox: {
    table: "cities",
    size: 100,
    filter: ([south, north, west, east]) => ({ lat: { $gte: south, $lte: north }, lon: { $gte: west, $lte: east } }),
  },
  "name-term": { table: "cities", size: 10, filter: ([name]) => ({ name: { $eq: name } }) },
};

/** The isolate keeps each file's footer, and whatever else it has read, as Outcrop's keeps its blocks. */
const opened = new Map<string, { file: AsyncBuffer; metadata: FileMetaData }>();

async function open(bucket: Bucket, key: string): Promise<{ file: AsyncBuffer; metadata: FileMetaData }> {
  const footer = await bucket.get(key, { range: { suffix: FOOTER_BYTES } });
  const slices = new Map<string, ArrayBuffer>();
  async function slice(offset: number, end = footer.size): Promise<ArrayBuffer> {
    const name = `${offset}-${end}`;
    if (!slices.has(name))
      slices.set(name, await (await bucket.get(key, { range: { offset, length: end - offset } })).arrayBuffer());
    return slices.get(name) as ArrayBuffer;
  }
  return { file: { byteLength: footer.size, slice }, metadata: parquetMetadata(await footer.arrayBuffer()) };
}

export default {
  async fetch(request: Request, env: { INDEXES: Bucket }): Promise<Response> {
    const { table, size, filter } = PARQUET_QUERIES[new URL(request.url).pathname.slice(1)];
    const source = opened.get(table) ?? (await open(env.INDEXES, `${table}.parquet`));
    opened.set(table, source);
    const parameters = (await request.json()) as Parameters;
    const rows = await parquetReadObjects({
      ...source,
      columns: ["source"],
      filter: filter(parameters),
      useBloomFilters: true,
    });
    const hits = rows.slice(0, size).map((row) => ({ _source: JSON.parse(row.source) }));
    return Response.json({ hits: { total: { value: rows.length }, hits } });
  },
};
