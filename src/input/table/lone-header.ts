import { quote } from "../../base/json.ts";
import { errorAt } from "../row.ts";
import { isMissing } from "../values/missing.ts";
import { holdsFigures, looksLikeData } from "./figures.ts";
import { lastLineOf, type TableRecord } from "./records.ts";

const PLAIN_NAME = /^[a-z][a-z_\d ]*$/;

/** The position of a one-column table's header. A title there has as many cells as the header, so other signs decide. */
export function findLoneHeader(file: string, records: TableRecord[]): number {
  if (!couldBeTitle(records[0])) return 0;
  const belowGap = records.findIndex(({ line }, at) => at > 0 && line > lastLineOf(records[at - 1]) + 1);
  const firstFigure = records.findIndex(looksLikeData);
  if (firstFigure > 0 && holdsFigures(records.slice(firstFigure), 0)) {
    const lastName = records.slice(0, firstFigure).findLastIndex(({ raw }) => !isMissing(raw.trim()));
    if (lastName <= 0 || lastName === belowGap) return lastName;
    throw unclear(file, records[0], records[lastName]);
  }
  // Among texts, a gap may also be an empty value.
  if (belowGap < 0 || !records.slice(0, belowGap).every(couldBeTitle)) return 0;
  const [first, candidate] = [records[0], records[belowGap]];
  if (/^\W*\p{Lu}/u.test(first.raw) && PLAIN_NAME.test(candidate.cells[0])) return belowGap;
  if (belowGap > 1) return 0;
  throw unclear(file, first, candidate);
}

function couldBeTitle({ raw }: TableRecord): boolean {
  return /\S[ :]/.test(raw.trim());
}

function unclear(file: string, first: TableRecord, candidate: TableRecord): Error {
  const [ifTitle, ifHeader] = [candidate, first].map(({ line }) => `--skip-lines ${line - 1}`);
  const choices = `pass ${ifTitle} if it is a title, or ${ifHeader} if it is the header`;
  return errorAt(file, first.line, `${quote(first.raw)} may not be the only column's name: ${choices}`);
}
