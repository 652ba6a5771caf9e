import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { onTestFinished, vi } from "vitest";
import { programFor } from "../../src/cli/program.ts";

/** The tests that start processes run what `npm run build` made. */
export const MAIN = resolve("dist/src/cli/main.js");
const WRANGLER = resolve("node_modules/wrangler/bin/wrangler.js");

export const exec = promisify(execFile);

/** Runs a command in this process. It gives standard output, and `outcrop.printed` has both streams, even on failure. */
export async function outcrop(...args) {
  const output = [];
  const printed = [];
  outcrop.printed = printed;
  const writeOut = (text) => output.push(text) && printed.push(text);
  const spies = [
    vi.spyOn(console, "log").mockImplementation(writeOut),
    vi.spyOn(console, "error").mockImplementation((text) => printed.push(text)),
  ];
  try {
    const program = await programFor(args);
    for (const command of [program, ...program.commands])
      command.exitOverride().configureOutput({ writeOut, writeErr: (text) => printed.push(text) });
    await program.parseAsync(args, { from: "user" });
    return output.join("\n");
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

/** Starts the built CLI, which is stopped when the test ends. */
export function start(args, { main = MAIN, cwd = undefined, input = "" } = {}) {
  const child = spawn(process.execPath, [main, ...args], { cwd });
  const seen = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      seen[stream] += text;
    });
  }
  child.stdin.end(input);
  const ended = once(child, "close").then(([status]) => ({ status, ...seen }));
  onTestFinished(async () => {
    child.kill();
    await ended;
  });
  return { child, seen, ended };
}

/** Starts `outcrop serve` on a free port, and waits until it is ready. */
export async function startServer(args, options = {}) {
  const server = start(["serve", "--port", "0", ...args], options);
  const failed = server.ended.then(({ stderr }) => Promise.reject(new Error(stderr)));
  await Promise.race([once(server.child.stdout, "data"), failed]);
  return { ...server, origin: /http:\S+/.exec(server.seen.stdout)[0] };
}

/** Bundles a Worker with `wrangler deploy --dry-run`, and gives it as Miniflare takes it, with its file's bindings. */
export async function dryRun(config, outdir) {
  await exec(process.execPath, [WRANGLER, "deploy", "--dry-run", "--config", config, "--outdir", outdir]);
  const { unstable_getMiniflareWorkerOptions, unstable_readConfig } = await import("wrangler");
  const settings = unstable_readConfig({ config });
  const { workerOptions, main } = unstable_getMiniflareWorkerOptions(settings);
  const scriptPath = join(outdir, main.split(/[/\\]/).at(-1));
  return { ...workerOptions, name: settings.name, modules: true, modulesRoot: outdir, scriptPath };
}
