// Writes worker/rehearsal/objects.ts. Run it after `npm run build`, and only to change what is rehearsed.
import { writeFileSync } from "node:fs";
import { buildIndex } from "../dist/build.js";
import { MemoryStore } from "../dist/index.js";

const LINE_CHARS = 110;

const store = new MemoryStore();
await buildIndex({
  store,
  name: "sample",
  definition: {
    settings: { "index.sort.field": "range" },
    mappings: {
      dynamic: "strict",
      properties: {
        range: { type: "ip_range" },
        number: { type: "long" },
        version: { type: "version" },
        name: { type: "text", fields: { keyword: { type: "keyword" } } },
      },
    },
  },
  documents: Array.from({ length: 8 }, (_, number) => ({
    source: { range: `10.0.${number}.0/24`, number, version: `1.${number}.0`, name: `net-${number}` },
  })),
});

const objects = [];
for (const { key } of await store.list("sample/")) {
  if (key.includes("/generations/")) continue;
  const base64 = Buffer.from((await store.get(key)).bytes).toString("base64");
  const lines = base64.match(new RegExp(`.{1,${LINE_CHARS}}`, "g"));
  objects.push(`  "${key}": \`\n    ${lines.join("\n    ")}\`,\n`);
}
writeFileSync(
  "worker/rehearsal/objects.ts",
  `// Written by scripts/rehearsal-index.js.

/** The objects of the index \`sample\`, in base64. */
export const SAMPLE_OBJECTS: Readonly<Record<string, string>> = {
${objects.join("")}};
`,
);
