import { quote } from "../../base/json.ts";
import type { ReadOptions } from "../options.ts";
import { errorAt } from "../row.ts";
import { isMissing } from "../values/missing.ts";
import { type TableRecord, usualWidth } from "./records.ts";

const MAX_TITLE_ROWS = 30;

/** Numbers, dates, addresses and versions: what no one calls a column. */
const DATA_LIKE = /^(?:[-+−($€£]*\d[\d\s.,:/()%TZeE+-]*|[\da-f]*:[\da-f]*:[\da-f:./]*|true|false)$/i;
const PERIOD = /^(?:19|20)\d\d(?:-\d\d)?$/;
const UNIT = /^(?:[([].{1,20}[)\]]|\D{1,8})$/;

function filledCells(record: TableRecord): string[] {
  return record.cells.map((cell) => cell.trim()).filter((cell) => cell !== "");
}

function looksLikeData(record: TableRecord): boolean {
  const cells = filledCells(record);
  const data = cells.filter((cell) => DATA_LIKE.test(cell));
  // Years name the columns of statistical tables.
  return data.length > 0 && !(data.length > 1 && data.every((cell) => PERIOD.test(cell)));
}

/** The position of the header, below any title, export details or group names. */
export function findHeader(file: string, records: TableRecord[], options: ReadOptions): number {
  const { width } = usualWidth(records);
  const top = records.slice(0, MAX_TITLE_ROWS);
  const fullest = Math.max(...top.map((record) => (record.cells.length > width ? 0 : filledCells(record).length)));
  const hasTypedBody = records.slice(records.length >> 1).every(looksLikeData);
  const found = top.findIndex((record, at) => !isAboveHeader(record, top[at + 1], { fullest, hasTypedBody }));
  const position = Math.max(0, found);
  const header = records[position];
  const isBelowOneWord = position > 0 && header.line === 2 && /^\w+$/.test(records[0].raw);
  if (isBelowOneWord && (!hasTypedBody || looksLikeData(header))) {
    const choices = "pass --skip-lines 1 if it is a title, or another --delimiter if it names the only column";
    throw errorAt(file, 1, `${quote(records[0].raw)} has fewer cells than the lines below it: ${choices}`);
  }
  if (looksLikeData(header) && !standsOut(header, records.slice(position + 1))) {
    const choices = `name the columns with --columns a,b,c, or pass --skip-lines ${header.line - 1} if it is the header`;
    throw errorAt(file, header.line, `${quote(header.raw)} looks like data, not a header: ${choices}`);
  }
  if (position > 0) options.note(`${file}: the header is line ${header.line}, below a title (--skip-lines overrides)`);
  return position;
}

/** Whether a row with figures is a header even so: it has as many names over columns of figures, or a lone year. */
function standsOut(header: TableRecord, body: TableRecord[]): boolean {
  const labels = header.cells.map((cell) => cell.trim());
  const figures = labels.filter((label) => DATA_LIKE.test(label));
  const names = labels.filter((label, column) => {
    const isYear = PERIOD.test(label) && !body.some(({ cells }) => PERIOD.test(cells[column] ?? ""));
    return (isYear || !(DATA_LIKE.test(label) || isMissing(label))) && holdsFigures(body, column);
  });
  return names.length >= figures.length;
}

function holdsFigures(records: TableRecord[], column: number): boolean {
  const cells = records.map((record) => record.cells[column]?.trim() ?? "").filter((cell) => !isMissing(cell));
  return cells.length > 0 && cells.every((cell) => DATA_LIKE.test(cell));
}

function isAboveHeader(
  record: TableRecord,
  next: TableRecord | undefined,
  table: { fullest: number; hasTypedBody: boolean },
): boolean {
  if (next === undefined) return false;
  const cells = filledCells(record);
  const nextCells = filledCells(next);
  if (cells[0].startsWith("# ") && cells.length < table.fullest) return true;
  // Export details come in pairs, such as "Exported:" and a date.
  const isBeforeGap = next.line > record.line + 1 && !looksLikeData(next);
  if (cells.length <= 2 && (cells[0].endsWith(":") || (isBeforeGap && looksLikeData(record)))) return true;
  // A title starts in the first column, which pandas leaves without a name.
  const startsAtLeft = cells.length <= 2 && record.cells[0].trim() !== "";
  if (cells.length <= table.fullest / 2 && (startsAtLeft || !looksLikeData(next))) return true;
  // Group names are fewer than the column names below them, and those are the last row without data.
  return table.hasTypedBody && !looksLikeData(next) && new Set(cells).size < new Set(nextCells).size;
}

/** Whether the first row has only short words or symbols, and only over columns of numbers. */
export function isUnitsRow([first, ...rest]: TableRecord[]): boolean {
  if (first === undefined || rest.length === 0 || looksLikeData(first)) return false;
  const units = first.cells.map((cell) => cell.trim());
  // A dash marks a quantity that has no unit.
  if (units.every(isMissing) && !units.includes("-")) return false;
  const fits = units.every((unit, column) => isMissing(unit) || /^[([]/.test(unit) || holdsFigures(rest, column));
  return fits && rest.every(looksLikeData) && units.length > 1 && units.every((unit) => unit === "" || UNIT.test(unit));
}
