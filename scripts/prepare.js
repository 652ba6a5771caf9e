// npm runs this before it packs the package, and when it installs it from git or from a folder.
import { existsSync } from "node:fs";

// An installed copy is built already, and has no sources. npm 10 runs this even for `npm pack --ignore-scripts`.
if (existsSync("scripts/build.js") && process.env.npm_config_ignore_scripts !== "true") await import("./build.js");
