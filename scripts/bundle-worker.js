import { build } from "esbuild";

/** The Worker as one module, bundled as wrangler bundles it. The console must have been built. */
export async function bundleWorker(entryPoint = "worker/index.ts") {
  const { outputFiles } = await build({
    entryPoints: [entryPoint],
    write: false,
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2023",
    conditions: ["workerd", "worker", "browser"],
    external: ["node:*", "cloudflare:*"],
  });
  return outputFiles[0].text;
}
