import type { Json } from "./json.ts";

/** The ends of a range. An absent end is open. */
export interface Bounds {
  readonly lower?: Bound;
  readonly upper?: Bound;
}

export interface Bound {
  readonly value: Json;
  readonly inclusive: boolean;
}
