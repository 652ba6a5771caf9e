import { expect } from "vitest";
import { ranksIn } from "./fixtures.ts";

const INDEX = "everything";

/** Checks every query, sort and aggregation that a fixture gives for a field against the source documents. */
export async function checkField(client, fields, name, documents) {
  const field = fields[name];
  const holders = documents.map(({ id, source }) => ({ id, ranks: ranksIn(fields, name, source) }));
  const holding = (wanted) => holders.filter(({ ranks }) => ranks.some((rank) => wanted.includes(rank)));
  const subject = { client, name, field, holders, holding };
  const allRanks = [...field.values.keys()];
  expect(allRanks.filter((rank) => holding([rank]).length === 0)).toEqual([]);
  expect(await client.matching({ exists: { field: name } }, INDEX)).toEqual(idsOf(holding(allRanks)).sort());

  for (const [type, body, ranks] of [...(field.probes ?? []), ...probesOfOrder(field)]) {
    const query = { [type]: { [name]: body } };
    const found = await client.ids({ query, size: 99, _source: false }, INDEX);
    expect(found.sort(), JSON.stringify(query)).toEqual(idsOf(holding(ranks)).sort());
  }
  if (field.isOrdered) await checkValues(subject);
  if (field.isOrdered || field.sort) await checkSorts(subject);
  if (field.aggregation) await checkAggregation(subject);
  if (field.suggestions) await checkSuggestions(subject);
}

const idsOf = (holders) => holders.map(({ id }) => id);

function probesOfOrder({ isOrdered, mapping, values, becomes = values }) {
  if (!isOrdered || mapping.type === "binary") return [];
  const ranks = [...values.keys()];
  return becomes.flatMap((value, rank) => [
    ["term", value, [rank]],
    ["range", { gt: value }, ranks.slice(rank + 1)],
    ["range", { lte: value }, ranks.slice(0, rank + 1)],
  ]);
}

/** The column gives each value back, in hits and as a bucket. */
async function checkValues({ client, name, field, holders, holding }) {
  const values = field.becomes ?? field.values;
  const isShownAs = (shown) => (value) =>
    typeof value === "number" ? Number(shown) === value : String(shown) === String(value);
  const rankOf = (shown) => values.findIndex(isShownAs(shown));
  const aggs =
    field.mapping.type === "binary" ? undefined : { all: { terms: { field: name, size: 99, order: { _key: "asc" } } } };
  const body = { size: 99, _source: false, docvalue_fields: [name], aggs };
  const { hits, aggregations } = (await client.request("POST", `/${INDEX}/_search`, body)).exact();

  const shown = hits.hits.map((hit) => [hit._id, [...new Set(hit.fields?.[name]?.map(rankOf))]]);
  const given = holders.map(({ id, ranks }) => [id, [...new Set(ranks)].sort((a, b) => a - b)]);
  expect(new Map(shown)).toEqual(new Map(given));
  if (aggs === undefined) return;
  // Buckets of `date_nanos` are in milliseconds.
  const rankOfBucket = ({ key, key_as_string: text = key }) =>
    field.mapping.type === "date_nanos" ? values.map(Date.parse).indexOf(key) : rankOf(text);
  expect(aggregations.all.buckets.map((bucket) => [rankOfBucket(bucket), bucket.doc_count])).toEqual(
    values.map((_, rank) => [rank, holding([rank]).length]),
  );
}

async function checkSorts({ client, name, field, holders }) {
  const [[sortBy, options]] = Object.entries(field.sort ?? { [name]: {} });
  const present = holders.filter(({ ranks }) => ranks.length > 0).sort((a, b) => (a.id < b.id ? -1 : 1));
  for (const [order, sign] of [
    ["asc", 1],
    ["desc", -1],
  ]) {
    const placeOf = ({ ranks }) => Math.min(...ranks.map((rank) => sign * rank));
    const body = { query: { exists: { field: name } }, sort: [{ [sortBy]: { ...options, order } }, "_id"], size: 99 };
    expect(await client.ids(body, INDEX), order).toEqual(idsOf(present.toSorted((a, b) => placeOf(a) - placeOf(b))));
  }
}

async function checkAggregation({ client, name, field, holding }) {
  const [type, parameters, ranksByKey] = field.aggregation;
  const { aggregations } = await client.search({ aggs: { all: { [type]: { field: name, ...parameters } } } }, INDEX);
  const counts = aggregations.all.buckets.map((bucket) => [bucket.key_as_string ?? bucket.key, bucket.doc_count]);
  const expected = Object.entries(ranksByKey).map(([key, ranks]) => [key, holding(ranks).length]);
  expect(Object.fromEntries(counts)).toEqual(Object.fromEntries(expected));
}

async function checkSuggestions({ client, name, field }) {
  for (const [prefix, ranks] of Object.entries(field.suggestions)) {
    const body = { suggest: { found: { prefix, completion: { field: name, skip_duplicates: true } } } };
    const [{ options }] = (await client.search(body, INDEX)).suggest.found;
    const expected = ranks.map((rank) => field.values[rank]).map((value) => [value.input ?? value, value.weight ?? 1]);
    expect(
      options.map(({ text, _score }) => [text, _score]),
      prefix,
    ).toEqual(expected);
  }
}
