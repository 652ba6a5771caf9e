import { Buffer } from "node:buffer";
import { isScalar, type Json, type JsonObject, quote } from "../../base/json.ts";
import { documentError } from "../documents/document-values.ts";
import { valuesAtPath } from "../documents/source-filter.ts";

const MAX_ID_BYTES = 512;

/** Stands for the id of a document that is to get a generated one. No given id is empty. */
export const NO_ID = "";

/** A document's id: the one that came with it, or else the value of the id field, or else `NO_ID`. */
export function readId(given: Json | undefined, source: JsonObject, idField: string | undefined): string {
  const value = given ?? (idField === undefined ? undefined : idFieldValue(source, idField));
  if (value === undefined) return NO_ID;
  const id = isScalar(value) ? String(value) : "";
  if (id === "" || !id.isWellFormed() || Buffer.byteLength(id) > MAX_ID_BYTES) {
    throw documentError(`an id must be text of 1 to ${MAX_ID_BYTES} bytes, but this is ${quote(value)}`);
  }
  return id;
}

function idFieldValue(source: JsonObject, idField: string): Json {
  const values = Object.hasOwn(source, idField) ? [source[idField] ?? null] : valuesAtPath(source, idField);
  if (values.length === 1 && isScalar(values[0])) return values[0];
  const found = values.length === 0 ? "missing" : quote(values.length === 1 ? values[0] : values);
  throw documentError(`the id field [${idField}] must hold one string or number, but it is ${found}`);
}
