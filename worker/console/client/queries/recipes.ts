import type { Family, Field } from "../indexes/fields.ts";
import { commonest, hasRepeats } from "../indexes/samples.ts";
import { asList, dig, isObject, type Json, type JsonObject } from "../json/values.ts";

/** Part of a search on one field. Its `query` is on the field's own objects, if they are nested. */
export interface Recipe {
  readonly title: string;
  readonly query?: Json;
  readonly sort?: Json;
  readonly aggs?: Json;
  readonly suggest?: Json;
}

/** @param values Real ones, and at least one. */
type Cook = (field: Field, values: readonly Json[]) => (Recipe | false)[];

const WORD = /[\p{L}\p{N}]+/gu;

/** What is worth asking of each family of fields, the best first. Addresses and versions have their lookups. */
export const RECIPES: Partial<Record<Family, Cook>> = {
  text: textRecipes,
  keyword: (field, values) => [exactly(field, commonest(values)), hasRepeats(values) && commonestValues(field)],
  boolean: (field, values) => [exactly(field, values.includes(true))],
  integer: numberRecipes,
  fraction: numberRecipes,
  date: ({ name }, values) => [
    { title: `Latest by ${name}`, sort: { [name]: "desc" } },
    {
      title: `Count by year of ${name}`,
      aggs: { years: { date_histogram: { field: name, calendar_interval: "year", format: "yyyy", min_doc_count: 1 } } },
    },
    { title: `${name} since ${values[0]}`, query: { range: { [name]: { gte: values[0] } } } },
  ],
  range: ({ name }, [range]) => [
    isObject(range) && {
      title: `${name} overlaps a range`,
      query: { range: { [name]: { ...range, relation: "intersects" } } },
    },
  ],
  point: pointRecipes,
  shape: ({ name }, [box]) => [{ title: `${name} meets a box`, query: { geo_bounding_box: { [name]: widen(box) } } }],
  completion({ name }, [given]) {
    const prefix = [...String(asList(dig(given, "input") ?? given)[0])].slice(0, 2).join("");
    return [{ title: `Complete “${prefix}” in ${name}`, suggest: { found: { prefix, completion: { field: name } } } }];
  },
};

function exactly({ name }: Field, value: Json): Recipe {
  return { title: `${name} is ${value === "" ? "empty" : value}`, query: { term: { [name]: value } } };
}

function commonestValues({ name }: Field): Recipe {
  return { title: `Commonest values of ${name}`, aggs: { commonest: { terms: { field: name, size: 20 } } } };
}

function textRecipes({ name }: Field, values: readonly Json[]): (Recipe | false)[] {
  // Short words are often stop words, which find nothing.
  const words = values.flatMap((value) => String(value).match(WORD) ?? []);
  const long = words.filter((word) => word.length > 4);
  if (words.length === 0) return [];
  const word = String(commonest(long.length > 0 ? long : words));
  const [first, second, third, ...rest] = word;
  const misspelt = [first, third, second, ...rest].join("");
  return [
    { title: `${name} has the word “${word}”`, query: { match: { [name]: word } } },
    rest.length > 1 &&
      misspelt !== word && {
        title: `${name} is like “${misspelt}”`,
        query: { match: { [name]: { query: misspelt, fuzziness: "AUTO" } } },
      },
  ];
}

function numberRecipes({ name }: Field, values: readonly Json[]): Recipe[] {
  const rising = values.toSorted((one, other) => Number(one) - Number(other));
  const least = rising[Math.floor(rising.length * 0.75)];
  return [
    { title: `${name} is ${least} or more`, query: { range: { [name]: { gte: least } } }, sort: { [name]: "desc" } },
    { title: `Statistics of ${name}`, aggs: { statistics: { stats: { field: name } } } },
  ];
}

function pointRecipes({ name }: Field, values: readonly Json[]): Recipe[] {
  const value = values[values.length - 1];
  // A source's point comes as GeoJSON, and a column's as "lat, lon".
  const coordinates = isObject(value) ? asList(value.coordinates) : String(value).split(",").reverse();
  const [lon, lat] = coordinates.map((degrees) => Number(Number(degrees).toFixed(4)));
  const place = `${lat.toFixed(2)}, ${lon.toFixed(2)}`;
  return [
    { title: `Nearest to ${place}`, sort: { _geo_distance: { [name]: { lat, lon }, unit: "km" } } },
    { title: `Within 50 km of ${place}`, query: { geo_distance: { distance: "50km", [name]: { lat, lon } } } },
  ];
}

/** Moves a box's sides outwards, to short numbers. */
function widen(box: Json): JsonObject {
  const side = (name: string, round: (value: number) => number): number => round(Number(dig(box, name)) * 100) / 100;
  const [up, down] = [Math.ceil, Math.floor];
  return { top: side("top", up), left: side("left", down), bottom: side("bottom", down), right: side("right", up) };
}
