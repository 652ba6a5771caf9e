import { isCallerError } from "../base/errors.ts";

/** Whether a parser takes its text. */
export function succeeds(parse: () => unknown): boolean {
  try {
    parse();
    return true;
  } catch (error) {
    if (isCallerError(error)) return false;
    throw error;
  }
}
