import { illegalArgument } from "../../base/errors.ts";
import { ExactNumber, isNumber, type Json, quote } from "../../base/json.ts";
import { SCRIPT_PARAMETERS, STORAGE_PARAMETERS } from "../codec.ts";
import { flattenValues } from "../values.ts";

export const NUMBER_PARAMETERS = [
  ...STORAGE_PARAMETERS,
  ...SCRIPT_PARAMETERS,
  "coerce",
  "ignore_malformed",
  "time_series_dimension",
  "time_series_metric",
];

const DECIMAL = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([-+]?\d+))?$/;
/** More digits than any 64-bit integer has. Cutting there keeps 1e999999999 from being written out. */
const MAX_WHOLE_DIGITS = 30;

/** A number, exactly, as the integers on either side of it. They are equal if it is whole. */
interface IntegerBracket {
  readonly floor: bigint;
  readonly ceiling: bigint;
}

/** The nearest double to a JSON number, or to a string that spells one. */
export function parseDouble(value: Json): number {
  if (typeof value === "number") return value;
  return Number(value instanceof ExactNumber ? value.text : matchDecimal(value)[0]);
}

/** @example parseBracket("-2.5") // { floor: -3n, ceiling: -2n } */
export function parseBracket(value: Json): IntegerBracket {
  const [, sign, whole, fraction = "", exponent = "0"] = matchDecimal(value);
  const allDigits = whole + fraction;
  const digits = allDigits.replace(/^0+/, "");
  const leadingZeros = allDigits.length - digits.length;
  const point = Math.max(0, Math.min(whole.length - leadingZeros + Number(exponent), MAX_WHOLE_DIGITS));
  const magnitude = BigInt(digits.slice(0, point).padEnd(point, "0"));
  const roundedUp = /[1-9]/.test(digits.slice(point)) ? magnitude + 1n : magnitude;
  return sign === "-" ? { floor: -roundedUp, ceiling: -magnitude } : { floor: magnitude, ceiling: roundedUp };
}

/** Without `coerce`, a document must give a JSON number. Queries may always quote theirs. */
export function checkCoercion(value: Json, coerce: boolean): void {
  if (!coerce && typeof value === "string") {
    throw illegalArgument(`${quote(value)} is a string, and [coerce] is false`);
  }
}

/** Coercion reads an empty string as null. */
export function coercedValues(given: Json): Json[] {
  if (!Array.isArray(given)) return [given === "" ? null : given];
  return flattenValues(given).map((value) => (value === "" ? null : value));
}

function matchDecimal(value: Json): RegExpExecArray {
  const match = isNumber(value) || typeof value === "string" ? DECIMAL.exec(String(value).trim()) : null;
  if (match === null) throw illegalArgument(`${quote(value)} is not a number`);
  return match;
}
