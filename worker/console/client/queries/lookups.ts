import type { Index } from "../indexes/catalog.ts";
import { type Family, type Field, onDocuments, plainFields } from "../indexes/fields.ts";
import { dig, isObject, type Json, type JsonObject } from "../json/values.ts";

/** How one line of text is looked up in a field. */
export interface Lookup {
  /** What to type. */
  readonly prompt: string;
  /** What comes back. */
  readonly finds: string;
  /** Whether a value means little without the name of what it belongs to. */
  readonly takesName?: boolean;
  query(field: Field, text: string): Json;
  sort?(field: Field): Json;
  /** Things to type that find a sampled value. */
  examples(field: Field, sample: Json): string[];
}

const RELEASE = /^\d+\.\d+\.\d+$/;

const term = ({ name }: Field, text: string): Json => ({ term: { [name]: text } });

const LOOKUPS: Partial<Record<Family, Lookup>> = {
  ipRange: {
    prompt: "An address or a CIDR block",
    finds: "The ranges that hold the address or meet the block, most specific first.",
    query: term,
    sort: ({ name }) => ({ [name]: { by: "size" } }),
    examples(_, sample) {
      const address = isObject(sample) ? (sample.gte ?? sample.lte) : String(sample).split("/")[0];
      return address ? [String(address)] : [];
    },
  },
  ip: {
    prompt: "An address or a CIDR block",
    finds: "The documents that have the address, or one in the block.",
    query: term,
    sort: ({ name }) => ({ [name]: "asc" }),
    examples: (_, sample) => [blockRound(String(sample)), String(sample)],
  },
  version: {
    prompt: "A version or a range",
    finds: "The versions that satisfy the range, highest first.",
    takesName: true,
    query: (field, text) => (isOneVersion(field, text) ? term(field, text) : { satisfies: { [field.name]: text } }),
    sort: ({ name }) => ({ [name]: "desc" }),
    examples(field, sample) {
      const version = String(sample);
      if (!RELEASE.test(version)) return isOneVersion(field, version) ? [version] : [];
      return [usesNpmRanges(field) ? `^${version.replace(/\d+$/, "0")}` : `>=${version}`, version];
    },
  },
  versionRange: {
    prompt: "A version",
    finds: "The ranges that admit the version.",
    takesName: true,
    query: (field, text) => term(field, usesNpmRanges(field) ? withThreeNumbers(text) : text),
    examples(field, sample) {
      const lowest = isObject(sample)
        ? sample.gte
        : /^(?:\^|~=?|>=|=+)?\s*v?(\d+(?:\.\d+)*)(?:\.x)*(?:$|[\s,|])/.exec(String(sample))?.[1];
      if (!lowest) return [];
      return [usesNpmRanges(field) ? withThreeNumbers(String(lowest)) : String(lowest)];
    },
  },
};

/** The fields that have a lookup, each with it. Those that the index is sorted by come first, being the cheapest. */
export function lookupsIn({ fields, sortFields }: Index): [Field, Lookup][] {
  const all = fields.flatMap((field): [Field, Lookup][] => {
    const lookup = LOOKUPS[field.family];
    return lookup && field.isSearchable ? [[field, lookup]] : [];
  });
  const isSorted = ([{ name }]: [Field, Lookup]): number => Number(sortFields.includes(name));
  return all.sort((one, other) => isSorted(other) - isSorted(one));
}

/** The keyword that says what a version is a version of. */
export function nameField({ fields, sortFields }: Index): Field | undefined {
  const keywords = plainFields(fields, "keyword");
  const sorted = keywords.find(({ name }) => name === sortFields[0]);
  return sorted ?? keywords.find(({ name }) => /(?:^|[._])(?:name|package|product)(?:\.keyword|\.raw)?$/i.test(name));
}

/** The `query` and `sort` of a lookup. The text or the name may be empty. */
export function lookupSearch(index: Index, [field, lookup]: [Field, Lookup], text: string, name: string): JsonObject {
  const owner = lookup.takesName ? nameField(index) : undefined;
  const filter = [
    ...(owner && name !== "" ? [term(owner, name)] : []),
    ...(text === "" ? [] : [onDocuments(field, lookup.query(field, text))]),
  ];
  const sort = field.hasColumn && !field.nestedPath ? lookup.sort?.(field) : undefined;
  return { query: filter.length === 1 ? filter[0] : { bool: { filter } }, sort: sort && [sort] };
}

function usesNpmRanges({ declaration }: Field): boolean {
  return ["semver", "natural"].includes(String(dig(declaration, "scheme") ?? "semver"));
}

/** To npm, `4` and `4.1` are ranges, and `satisfies` finds `1.2.3+build` for `1.2.3`. */
function isOneVersion(field: Field, text: string): boolean {
  if (!/^\w[^\s|,*]*$/.test(text)) return false;
  const isNpmRange = /^v?(?:0|[1-9]\d*|x)(?:\.(?:0|[1-9]\d*|x)){0,2}$/i.test(text);
  return !(usesNpmRanges(field) && isNpmRange);
}

/** As in npm, `20` is in no range, but `20.0.0` is. */
function withThreeNumbers(text: string): string {
  return /^v?\d+(?:\.\d+)?$/.test(text) ? `${text}.0.0`.split(".").slice(0, 3).join(".") : text;
}

function blockRound(address: string): string {
  if (!address.includes(":")) return address.replace(/\d+\.\d+$/, "0.0/16");
  const [first, second] = address.split("::")[0].split(":");
  return second ? `${first}:${second}::/32` : `${address}/32`;
}
