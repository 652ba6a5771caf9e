import { createHash } from "node:crypto";
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, parse, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { illegalArgument } from "../../base/errors.ts";

/** What npm records of an installed package. One from a registry may have no `resolved`. */
interface LockEntry {
  readonly resolved?: string;
  readonly integrity?: string;
}

/** `git+https://…`, `github:…`, `npm:…` or `git@host:…`, but not a Windows drive. */
const REMOTE = /^(?!file:)[a-z][\w+.@-]+:/i;

/**
 * What an installed copy of Outcrop came from: a URL, or a path. Where npm has no record, or the tarball has changed
 * or gone, that is the copy's own folder. It is never a version, which would trust whoever has the name in a registry.
 */
export function originOf(packageFolder: string): string {
  const modules = dirname(packageFolder);
  if (basename(modules) !== "node_modules") return packageFolder;
  const { resolved, integrity } = lockEntry(modules, basename(packageFolder)) ?? {};
  if (resolved === undefined) return packageFolder;
  if (REMOTE.test(resolved)) return resolved;
  const tarball = resolve(dirname(modules), toPath(resolved));
  return integrity !== undefined && integrity === integrityOf(tarball) ? tarball : packageFolder;
}

/** A URL or a path, as the package.json in a project's folder should give it. */
export function asDependency(source: string, projectFolder: string): string {
  if (REMOTE.test(source)) return source;
  if (!existsSync(toPath(source))) {
    throw illegalArgument(`there is no tarball or folder at ${source}: --dependency takes one of those, or a URL`);
  }
  const path = realpathSync(toPath(source));
  const fromProject = relative(projectFolder, path);
  // Neighbours tend to move together, and paths that meet only at the root do not.
  const meetsAtRoot = isAbsolute(fromProject) || fromProject.endsWith(`..${sep}${path.slice(parse(path).root.length)}`);
  return `file:${(meetsAtRoot ? path : fromProject).replaceAll(sep, "/")}`;
}

function toPath(source: string): string {
  return source.startsWith("file://") ? fileURLToPath(source) : source.replace(/^file:/, "");
}

function lockEntry(modules: string, name: string): LockEntry | undefined {
  try {
    return JSON.parse(readFileSync(join(modules, ".package-lock.json"), "utf8")).packages[`node_modules/${name}`];
  } catch {
    // Global installs and other package managers keep no such file.
    return undefined;
  }
}

function integrityOf(tarball: string): string | undefined {
  if (!existsSync(tarball)) return undefined;
  return `sha512-${createHash("sha512").update(readFileSync(tarball)).digest("base64")}`;
}
