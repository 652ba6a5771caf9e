import { Progress } from "../build/progress.ts";

const SIZE_UNITS = ["B", "KiB", "MiB", "GiB", "TiB"];

export function formatCount(count: number): string {
  return count.toLocaleString("en-US");
}

/** @example counted(1200, "document") // "1,200 documents" */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Runs work with a progress line, which is cleared however the work ends. */
export async function withProgress<Result>(
  activity: string,
  work: (onProgress: (progress: { done: number; total: number }) => void) => Promise<Result>,
): Promise<Result> {
  const progress = new Progress();
  try {
    return await work(({ done, total }) => progress.show(activity, done, total));
  } finally {
    progress.clear();
  }
}

/** @example formatSize(1536) // "1.5 KiB" */
export function formatSize(bytes: number): string {
  const unit = Math.min(SIZE_UNITS.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${(bytes / 1024 ** unit).toFixed(unit === 0 ? 0 : 1)} ${SIZE_UNITS[unit]}`;
}
