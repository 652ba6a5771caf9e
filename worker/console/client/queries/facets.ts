import { type Field, plainFields } from "../indexes/fields.ts";
import { hasRepeats, type Samples, valuesOf } from "../indexes/samples.ts";
import { asList, dig, type Json, type JsonObject } from "../json/values.ts";

const MAX_FACETS = 5;
const VALUES_PER_FACET = 30;

/** A value that the user has ticked, and its field. A date's value is a year. */
type Choice = readonly [field: string, value: string];

export interface Facet {
  readonly field: string;
  readonly values: readonly { readonly value: string; readonly count?: number; readonly isChosen: boolean }[];
}

/** Dates, and fields whose values repeat. Counting one that is unique would cost much and say nothing. */
export function facetFields(fields: readonly Field[], samples: Samples): Field[] {
  const repeating = plainFields(fields, "keyword", "boolean").filter((field) => hasRepeats(valuesOf(samples, field)));
  const dates = plainFields(fields, "date").filter((field) => valuesOf(samples, field).length > 0);
  return [...repeating, ...dates].filter((field) => field.hasColumn).slice(0, MAX_FACETS);
}

/** One filter for each field that has choices. A document needs any one of the values chosen in it. */
export function choiceFilters(choices: readonly Choice[], fields: readonly Field[]): Json[] {
  return [...new Set(choices.map(([name]) => name))].map((name) => {
    const values = chosenIn(choices, name);
    if (fields.find((field) => field.name === name)?.family !== "date") return { terms: { [name]: values } };
    const years = values.map((year) => ({ range: { [name]: { gte: year, lt: String(+year + 1), format: "yyyy" } } }));
    return years.length === 1 ? years[0] : { bool: { should: years } };
  });
}

/** Each facet is counted under the other facets' choices, so that its own other values stay in view. */
export function facetAggregations(facets: readonly Field[], choices: readonly Choice[], all: readonly Field[]): Json {
  const aggregations = facets.map(({ name: field, family }, position): [string, JsonObject] => {
    const others = choices.filter(([name]) => name !== field);
    const byYear = { field, calendar_interval: "year", format: "yyyy", min_doc_count: 1, order: { _key: "desc" } };
    const values = family === "date" ? { date_histogram: byYear } : { terms: { field, size: VALUES_PER_FACET } };
    return [`facet${position}`, { filter: { bool: { filter: choiceFilters(others, all) } }, aggs: { values } }];
  });
  return Object.fromEntries(aggregations);
}

/** A chosen value is always listed, so that it can be unticked. */
export function readFacets(response: Json, facets: readonly Field[], choices: readonly Choice[]): Facet[] {
  return facets.map(({ name: field }, position) => {
    const buckets = asList(dig(response, "aggregations", `facet${position}`, "values", "buckets"));
    const counted = buckets.map((bucket) => ({
      value: String(dig(bucket, "key_as_string") ?? dig(bucket, "key")),
      count: Number(dig(bucket, "doc_count")),
    }));
    const chosen = chosenIn(choices, field);
    const uncounted = chosen.filter((value) => !counted.some((each) => each.value === value));
    const values = [...counted, ...uncounted.map((value) => ({ value }))];
    return { field, values: values.map((each) => ({ ...each, isChosen: chosen.includes(each.value) })) };
  });
}

/** Choices as a link holds them. What is not a choice is passed over. */
export function readChoices(text: string): Choice[] {
  try {
    const isChoice = (item: Json): boolean => Array.isArray(item) && item.length === 2;
    return asList(JSON.parse(text))
      .filter(isChoice)
      .map((item) => asList(item).map(String) as [string, string]);
  } catch {
    return [];
  }
}

/** The link's text with one choice made or undone. */
export function toggleChoice(text: string, choice: Choice): string {
  const choices = readChoices(text);
  const others = choices.filter(([name, value]) => name !== choice[0] || value !== choice[1]);
  const toggled = others.length < choices.length ? others : [...choices, choice];
  return toggled.length > 0 ? JSON.stringify(toggled) : "";
}

function chosenIn(choices: readonly Choice[], field: string): string[] {
  return choices.filter(([name]) => name === field).map(([, value]) => value);
}
