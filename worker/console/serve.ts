import { OutcropError } from "../../src/base/errors.ts";
import { quote } from "../../src/base/json.ts";
import { type Address, splitAt } from "../http/address.ts";
import type { Rendered } from "../http/render.ts";

const PAGE = "/_console";
const YEAR_SECONDS = 365 * 24 * 3600;

/** The page talks only to its own origin, and the browser refuses to turn any text into markup or code. */
const POLICY = `default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'`;

/** Whether a request is for one of the console's files, or is from a browser that has opened the app's root. */
export function isForConsole(request: Request, { path, query }: Address): boolean {
  if (request.method !== "GET" && request.method !== "HEAD") return false;
  if (path === "/") return query === "" && prefersHtml(request.headers.get("accept") ?? "");
  return path === PAGE || path.startsWith(`${PAGE}/`);
}

/** Answers what `isForConsole` takes, and adds to `headers`. Every address is relative, so any prefix will do. */
export async function serveConsole(
  request: Request,
  { path, query }: Address,
  headers: Record<string, string>,
): Promise<Rendered> {
  if (path === "/" || path === `${PAGE}/`) {
    headers.Location = path === "/" ? pageFromRoot(request.url) : `..${PAGE}`;
    return { status: 302, type: "text/plain", body: "" };
  }
  const { FILES, VERSION } = await import("./assets.js");
  const file = FILES.get(path);
  if (file === undefined) {
    throw new OutcropError(404, "resource_not_found_exception", `the console has no file ${quote(path)}`);
  }
  headers["Cache-Control"] = query === `v=${VERSION}` ? `public, max-age=${YEAR_SECONDS}, immutable` : "no-cache";
  headers["Content-Security-Policy"] = POLICY;
  headers["Referrer-Policy"] = "no-referrer";
  headers["X-Content-Type-Options"] = "nosniff";
  return { status: 200, ...file };
}

/** The root of a mounted app may come without a slash at its end, as in `/search`. */
function pageFromRoot(url: string): string {
  const lastSegment = new URL(url).pathname.split("/").at(-1);
  return lastSegment ? `./${lastSegment}${PAGE}` : `.${PAGE}`;
}

function prefersHtml(accept: string): boolean {
  const qualities = new Map(accept.toLowerCase().split(",").map(readMediaRange));
  const forJson = qualities.get("application/json") ?? qualities.get("application/*") ?? qualities.get("*/*") ?? 0;
  return (qualities.get("text/html") ?? 0) > forJson;
}

function readMediaRange(range: string): [type: string, quality: number] {
  const [type, parameters] = splitAt(range, ";");
  return [type.trim(), Number(/\bq=([\d.]+)/.exec(parameters)?.[1] ?? 1)];
}
