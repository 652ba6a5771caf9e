import { createRequire } from "node:module";
import { dirname } from "node:path";

const require = createRequire(import.meta.url);

/** Where this copy of Outcrop is. A package's own name leads to itself, from its sources as from dist/. */
export const PACKAGE_FOLDER = dirname(require.resolve("outcrop/package.json"));

export const PACKAGE: {
  readonly version: string;
  readonly description: string;
  readonly devDependencies: { readonly wrangler: string };
} = require("outcrop/package.json");
