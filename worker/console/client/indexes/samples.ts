import { type Api, pathOf } from "../api/api.ts";
import { readBounds } from "../json/bounds.ts";
import { asList, dig, hitsOf, isObject, type Json, type JsonObject, membersOf, stringifyJson } from "../json/values.ts";
import { columnsToFetch, isBulky, MAX_FETCHED_FIELDS, prefersColumns } from "../queries/fetching.ts";
import type { Index } from "./catalog.ts";
import { type Field, measureField, plainFields } from "./fields.ts";

const DOCUMENTS_PER_DRAW = 16;

/** Values from a few documents, by field, as a query would spell them. A shape's is the box round it. */
export type Samples = ReadonlyMap<string, readonly Json[]>;

/** Draws from both ends of an index, since neighbours are alike, and from its largest, which people tend to know. */
export async function drawSamples(api: Api, index: Index, signal: AbortSignal): Promise<Samples> {
  const measure = measureField(index.fields);
  const sorts = [{ _doc: "asc" }, { _doc: "desc" }, ...(measure ? [{ [measure.name]: "desc" }] : [])];
  const search = { size: Math.min(DOCUMENTS_PER_DRAW, index.resultWindow), track_total_hits: false, ...wanted(index) };
  const lines = sorts.map((sort) => `{}\n${stringifyJson({ ...search, sort })}\n`).join("");
  const { json } = await api.ask(pathOf(index.name, "_msearch"), signal, lines);
  const hitsById = new Map(asList(dig(json, "responses")).flatMap((one) => hitsOf(one).map((hit) => [hit._id, hit])));

  const samples = new Map<string, Json[]>();
  for (const hit of hitsById.values()) collect(samples, hit.fields, "", index.fields);
  const ids = [...hitsById.keys()] as string[];
  const shapes = plainFields(index.fields, "shape").filter((field) => field.hasColumn);
  const boxes = await Promise.all(shapes.map((field) => boxRoundOne(api, index, field, ids, signal)));
  for (const [position, { name }] of shapes.entries()) samples.set(name, asList(boxes[position]));
  return samples;
}

/** The value that comes most often, and of several such the last. */
export function commonest(values: readonly Json[]): Json {
  const counts = countValues(values);
  const most = Math.max(...counts.values());
  return values.findLast((value) => counts.get(stringifyJson(value)) === most) ?? null;
}

export function hasRepeats(values: readonly Json[]): boolean {
  return countValues(values).size < values.length;
}

function countValues(values: readonly Json[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const text of values.map(stringifyJson)) counts.set(text, (counts.get(text) ?? 0) + 1);
  return counts;
}

function wanted(index: Index): JsonObject {
  if (prefersColumns(index)) return columnsToFetch(index);
  const fields = index.fields.filter((field) => !isBulky(field) && !field.isRuntime).slice(0, MAX_FETCHED_FIELDS);
  return { _source: false, fields: fields.map(({ name }) => name) };
}

/** The values of nested objects come grouped under their object's name. */
function collect(samples: Map<string, Json[]>, given: Json | undefined, path: string, fields: readonly Field[]): void {
  for (const [key, list] of membersOf(given)) {
    const name = path + key;
    const values = asList(list).slice(0, DOCUMENTS_PER_DRAW);
    if (fields.some((field) => field.name === name)) samples.set(name, [...(samples.get(name) ?? []), ...values]);
    else for (const object of values.filter(isObject)) collect(samples, object, `${name}.`, fields);
  }
}

async function boxRoundOne(
  api: Api,
  index: Index,
  { name }: Field,
  ids: string[],
  signal: AbortSignal,
): Promise<Json | undefined> {
  const boxOf = (id: string): Json => ({
    filter: { ids: { values: [id] } },
    aggs: { box: { geo_bounds: { field: name } } },
  });
  // The first few, since a document may have no shape.
  const values = ids.slice(0, 4);
  const aggs = Object.fromEntries(values.map((id, position) => [`document${position}`, boxOf(id)]));
  const { json } = await api.search(index.name, { size: 0, query: { ids: { values } }, aggs }, signal);
  return membersOf(dig(json, "aggregations"))
    .map(([, result]) => readBounds(dig(result, "box", "bounds")))
    .find((box) => box !== undefined);
}
