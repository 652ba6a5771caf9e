import { illegalArgument, type OutcropError } from "../../base/errors.ts";
import type { Meter } from "../budget.ts";
import { areEqual, toText } from "./text.ts";
import { type ArithmeticType, wider } from "./types.ts";
import { asBoolean, asDouble, asLong, Char, Float, Int, isNumeric, typeNameOf, type Value } from "./values.ts";

interface BinaryOperator {
  apply(left: Value, right: Value, meter: Meter): Value;
  /** The type of the result, where it is a number and the operands' types are known before the run. */
  resultType?(left?: ArithmeticType, right?: ArithmeticType): ArithmeticType | undefined;
}

/** An operator in each type that has it. Results are wrapped or rounded to their type afterwards. */
interface Forms {
  int(a: number, b: number): number;
  long(a: bigint, b: bigint): bigint;
  double?(a: number, b: number): number;
  other?(a: Value, b: Value, meter: Meter): Value | undefined;
}

type Comparable = number | bigint;

export const BINARY_OPERATORS: Readonly<Record<string, BinaryOperator>> = {
  "+": arithmetic({ int: (a, b) => a + b, long: (a, b) => a + b, double: (a, b) => a + b, other: concatenate }),
  "-": arithmetic({ int: (a, b) => a - b, long: (a, b) => a - b, double: (a, b) => a - b }),
  "*": arithmetic({ int: Math.imul, long: (a, b) => a * b, double: (a, b) => a * b }),
  "/": arithmetic({ int: (a, b) => a / divisor(b), long: (a, b) => a / divisor(b), double: (a, b) => a / b }),
  "%": arithmetic({ int: (a, b) => a % divisor(b), long: (a, b) => a % divisor(b), double: (a, b) => a % b }),
  "&": bitwise({ int: (a, b) => a & b, long: (a, b) => a & b }),
  "|": bitwise({ int: (a, b) => a | b, long: (a, b) => a | b }),
  "^": bitwise({ int: (a, b) => a ^ b, long: (a, b) => a ^ b }),
  "<<": shift({ int: (a, b) => a << b, long: (a, b) => a << b }),
  ">>": shift({ int: (a, b) => a >> b, long: (a, b) => a >> b }),
  ">>>": shift({ int: (a, b) => a >>> b, long: (a, b) => BigInt.asUintN(64, a) >> b }),
  "<": { apply: (left, right) => compare(left, right, (a, b) => a < b) },
  "<=": { apply: (left, right) => compare(left, right, (a, b) => a <= b) },
  ">": { apply: (left, right) => compare(left, right, (a, b) => a > b) },
  ">=": { apply: (left, right) => compare(left, right, (a, b) => a >= b) },
  "==": { apply: isEqual },
  "!=": { apply: (left, right, meter) => !isEqual(left, right, meter) },
  "===": { apply: isSame },
  "!==": { apply: (left, right, meter) => !isSame(left, right, meter) },
};

export const UNARY_OPERATORS: Readonly<Record<string, (value: Value, meter: Meter) => Value>> = {
  "!": (value) => !asBoolean(value),
  "+": (value, meter) => BINARY_OPERATORS["*"].apply(value, new Int(1), meter),
  "-": (value, meter) => BINARY_OPERATORS["*"].apply(value, new Int(-1), meter),
  "~": (value, meter) => BINARY_OPERATORS["^"].apply(value, new Int(-1), meter),
};

export function divisor<Whole extends Comparable>(value: Whole): Whole {
  if (value === 0 || value === 0n) throw illegalArgument("division by zero");
  return value;
}

/** Java's binary numeric promotion, or nothing if an operand is not a number. */
function promotedType(left: Value, right: Value): ArithmeticType | undefined {
  if (!isNumeric(left) || !isNumeric(right)) return undefined;
  if (typeof left === "number" || typeof right === "number") return "double";
  if (left instanceof Float || right instanceof Float) return "float";
  return typeof left === "bigint" || typeof right === "bigint" ? "long" : "int";
}

function asFloat(value: Value): number {
  return Math.fround(asDouble(value));
}

function mismatch(left: Value, right: Value): OutcropError {
  return illegalArgument(`the operator does not apply to [${typeNameOf(left)}] and [${typeNameOf(right)}]`);
}

function arithmetic({ int, long, double, other }: Forms): BinaryOperator {
  return {
    resultType: wider,
    apply(left: Value, right: Value, meter: Meter): Value {
      const type = promotedType(left, right);
      if (type === "int") return new Int(int(asDouble(left), asDouble(right)));
      if (type === "long") return BigInt.asIntN(64, long(asLong(left), asLong(right)));
      if (type === "double" && double) return double(asDouble(left), asDouble(right));
      if (type === "float" && double) return new Float(double(asFloat(left), asFloat(right)));
      const result = other?.(left, right, meter);
      if (result === undefined) throw mismatch(left, right);
      return result;
    },
  };
}

function concatenate(left: Value, right: Value, meter: Meter): string | undefined {
  return typeof left === "string" || typeof right === "string" ? toText(left, meter) + toText(right, meter) : undefined;
}

function bitwise(forms: Forms): BinaryOperator {
  const other = (a: Value, b: Value): boolean | undefined =>
    typeof a === "boolean" && typeof b === "boolean" ? forms.int(Number(a), Number(b)) === 1 : undefined;
  return arithmetic({ ...forms, other });
}

/** The left operand alone decides the type, and only the low bits of the distance count. */
function shift({ int, long }: Forms): BinaryOperator {
  return {
    resultType: (left, right) => (right === undefined ? undefined : left),
    apply(left: Value, right: Value): Value {
      const distance = asLong(right) & 63n;
      if (left instanceof Int) return new Int(int(left.value, Number(distance)));
      return BigInt.asIntN(64, long(asLong(left), distance));
    },
  };
}

function compare(left: Value, right: Value, holds: (a: Comparable, b: Comparable) => boolean): boolean {
  const type = promotedType(left, right);
  if (type === undefined) throw mismatch(left, right);
  if (type === "long") return holds(asLong(left), asLong(right));
  return type === "float" ? holds(asFloat(left), asFloat(right)) : holds(asDouble(left), asDouble(right));
}

function isEqual(left: Value, right: Value, meter: Meter): boolean {
  if (isNumeric(left) && isNumeric(right)) return compare(left, right, (a, b) => a === b);
  if ((left instanceof Char && typeof right === "string") || (right instanceof Char && typeof left === "string")) {
    throw illegalArgument("a [char] never equals a [String]: cast the string, as in (char) 'a'");
  }
  return areEqual(left, right, meter);
}

function isSame(left: Value, right: Value, meter: Meter): boolean {
  return isNumeric(left) || typeof left === "string" ? isEqual(left, right, meter) : left === right;
}
