import { InvalidArgumentError } from "commander";

export function toCount(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}

export function splitNames(list: string): string[] {
  return list.split(",").map((name) => name.trim());
}

/** For a flag that takes a list, and may be repeated. */
export function addNames(list: string, earlier: string[] | false | undefined): string[] {
  return [...(earlier || []), ...splitNames(list)];
}

export function toPositiveInteger(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text)) throw new InvalidArgumentError("Give a whole number, 1 or more.");
  return Number(text);
}
