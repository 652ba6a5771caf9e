const BYTE_UNITS = ["B", "KB", "MB", "GB", "TB"];

export function formatCount(count: number): string {
  return count.toLocaleString("en");
}

/** @example counted(1200, "hit") // "1,200 hits" */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Three significant digits, in powers of 1,000. */
export function formatBytes(bytes: number): string {
  const rounded = Number(bytes.toPrecision(3));
  const power = Math.min(Math.floor((String(rounded).length - 1) / 3), BYTE_UNITS.length - 1);
  return `${rounded / 1000 ** power} ${BYTE_UNITS[power]}`;
}
