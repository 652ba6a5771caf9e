import type { Meter } from "../budget.ts";
import type { ArithmeticType } from "../runtime/types.ts";
import type { Value } from "../runtime/values.ts";

/** A constant such as `Math.PI`, or a function such as `Math.abs/1`. */
export interface StaticMember {
  readonly type?: ArithmeticType;
  call(args: Value[], meter: Meter): Value;
}

export type StaticMembers = Readonly<Record<string, StaticMember | undefined>>;
