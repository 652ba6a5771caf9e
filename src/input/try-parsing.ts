import { isCallerError } from "../base/errors.ts";

/** What a parser makes of its text, or nothing if it refuses it. */
export function tryParsing<Parsed>(parse: () => Parsed): Parsed | undefined {
  try {
    return parse();
  } catch (error) {
    if (isCallerError(error)) return undefined;
    throw error;
  }
}
