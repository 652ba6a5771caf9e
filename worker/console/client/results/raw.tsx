import { useMemo } from "preact/hooks";
import { formatJson } from "../json/format.ts";
import { formatBytes } from "../parts/amounts.ts";
import { Code } from "../parts/code.tsx";

/** Colouring takes an element for each token, so more than this would stall the page. */
const MAX_SHOWN_CHARS = 100_000;

/** Valid JSON, laid out for reading. */
export function Raw({ text, label }: { text: string; label: string }) {
  const whole = useMemo(() => formatJson(text), [text]);
  const code = useMemo(() => <Code text={whole.slice(0, MAX_SHOWN_CHARS)} />, [whole]);
  return (
    <section class="raw" aria-label={label}>
      {code}
      {whole.length > MAX_SHOWN_CHARS && (
        <p class="quiet">This is the start of {formatBytes(new Blob([text]).size)}. The curl command gets it all.</p>
      )}
    </section>
  );
}
