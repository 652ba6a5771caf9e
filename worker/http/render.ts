import { indentJson } from "../../src/base/indent-json.ts";
import { type Json, stringifyJson } from "../../src/base/json.ts";
import { Reply } from "../route.ts";
import { filterPaths } from "./filter-path.ts";
import type { Parameters } from "./parameters.ts";

export const JSON_TYPE = "application/json";

/** An answer as it is sent, and as it is cached. */
export interface Rendered {
  readonly status: number;
  readonly type: string;
  readonly body: Uint8Array | string;
}

/** Writes a route's answer as `filter_path` and `pretty` ask. */
export function render(answer: Json | Reply, parameters: Parameters): Rendered {
  const { status, content } = answer instanceof Reply ? answer : Reply.json(answer, 200);
  if ("body" in content) return { status, ...content };
  const paths = parameters.strings("filter_path");
  const json = paths ? filterPaths(content.json, paths) : content.json;
  return renderJson(json, status, parameters.boolean("pretty") ?? false);
}

export function renderJson(json: Json, status: number, isPretty: boolean): Rendered {
  const text = stringifyJson(json);
  return { status, type: JSON_TYPE, body: isPretty ? indentJson(text) : text };
}
