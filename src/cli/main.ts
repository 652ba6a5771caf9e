#!/usr/bin/env node
import { programFor } from "./program.ts";
import { warnLines } from "./terminal/text.ts";

/** A reader such as `head` may close the pipe once it has seen enough. A build must finish all the same. */
function report(error: unknown): void {
  if ((error as NodeJS.ErrnoException | undefined)?.code === "EPIPE") return;
  warnLines(`error: ${error instanceof Error ? error.message : error}`.split("\n"));
  process.exitCode = 1;
}

process.stdout.on("error", report);
process.stderr.on("error", () => {});

try {
  const args = process.argv.slice(2);
  await (await programFor(args)).parseAsync(args, { from: "user" });
} catch (error) {
  report(error);
}
