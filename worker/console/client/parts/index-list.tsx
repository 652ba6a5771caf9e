import type { IndexSize } from "../indexes/catalog.ts";
import { linkTo } from "../place.ts";
import { countOf, formatBytes } from "./amounts.ts";

export function IndexList({ indexes, current }: { indexes: readonly IndexSize[]; current: string }) {
  if (indexes.length === 0) return null;
  return (
    <nav class="indexes" aria-label="Indexes">
      {indexes.map(({ name, documents, bytes }) => (
        <a key={name} href={linkTo({ index: name })} aria-current={name === current ? "page" : undefined}>
          <strong title={name}>{name}</strong>
          <small>
            {countOf(documents, "document")} · {formatBytes(bytes)}
          </small>
        </a>
      ))}
    </nav>
  );
}
