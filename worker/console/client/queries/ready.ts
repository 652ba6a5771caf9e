import type { Index } from "../indexes/catalog.ts";
import { type Field, onDocuments } from "../indexes/fields.ts";
import type { Samples } from "../indexes/samples.ts";
import { formatJson } from "../json/format.ts";
import { type JsonObject, stringifyJson } from "../json/values.ts";
import { fetchOptions } from "./fetching.ts";
import { lookupSearch, lookupsIn } from "./lookups.ts";
import { RECIPES, type Recipe } from "./recipes.ts";

const MAX_READY_QUERIES = 14;
const DEFAULT_SIZE = 10;

export interface ReadyQuery {
  readonly title: string;
  /** As the editor shows it. */
  readonly body: string;
}

/** A varied few: each family's best before any one's second, and first those on what the index is sorted by. */
export function readyQueries(index: Index, samples: Samples): ReadyQuery[] {
  const placeInSort = ({ name }: Field): number => [...index.sortFields, name].indexOf(name);
  const fields = index.fields.toSorted((one, other) => placeInSort(one) - placeInSort(other));
  const seenByFamily = new Map<string, number>();
  const ranked = fields.flatMap((field) => {
    const queries = field.isRuntime ? [] : queriesFromValues(index, field, samples);
    const earlier = seenByFamily.get(field.family) ?? 0;
    if (queries.length > 0) seenByFamily.set(field.family, earlier + 1);
    return queries.map((query, position) => ({ query, rank: position + 2 * earlier }));
  });
  const best = ranked.sort((one, other) => one.rank - other.rank).map(({ query }) => query);
  const distinct = best.filter(({ title }, position) => best.findIndex((each) => each.title === title) === position);
  return [...distinct.slice(0, MAX_READY_QUERIES - 1), everything(index)];
}

export function everything(index: Index): ReadyQuery {
  return ready(index, "Everything", { query: { match_all: {} } });
}

/** The best query on one field that can be searched. */
export function queryOn(index: Index, field: Field, samples: Samples): ReadyQuery {
  const exists = { query: onDocuments(field, { exists: { field: field.name } }) };
  return queriesFromValues(index, field, samples)[0] ?? ready(index, `${field.name} has a value`, exists);
}

function queriesFromValues(index: Index, field: Field, samples: Samples): ReadyQuery[] {
  const values = samples.get(field.name) ?? [];
  if (values.length === 0 || !field.isSearchable) return [];
  const found = lookupsIn(index).find(([each]) => each === field);
  if (found !== undefined) {
    const examples = values.map((value) => found[1].examples(field, value)).find((list) => list.length > 0) ?? [];
    return examples.map((text) =>
      ready(index, `Look up ${text} in ${field.name}`, lookupSearch(index, found, text, "")),
    );
  }
  const recipes = (RECIPES[field.family]?.(field, values) ?? []).filter((recipe) => recipe !== false);
  return recipes.flatMap((recipe) => {
    const search = searchFor(field, recipe);
    return search ? [ready(index, recipe.title, search)] : [];
  });
}

/** Absent if the recipe needs a column that the field lacks. */
function searchFor(field: Field, { query, sort, aggs, suggest }: Recipe): JsonObject | undefined {
  if (suggest) return { size: 0, suggest };
  const { hasColumn, nestedPath: path } = field;
  const sorts = sort && hasColumn && !path ? [sort] : undefined;
  if (query || sorts) return { query: query && onDocuments(field, query), sort: sorts };
  if (!aggs || !hasColumn) return undefined;
  return { size: 0, aggs: path ? { objects: { nested: { path }, aggs } } : aggs };
}

function ready(index: Index, title: string, search: JsonObject): ReadyQuery {
  const size = index.resultWindow < DEFAULT_SIZE ? index.resultWindow : undefined;
  const whole = search.size === 0 ? search : { ...search, size, ...fetchOptions(index) };
  return { title, body: formatJson(stringifyJson(whole)) };
}
