import { createHash } from "node:crypto";
import type { Store, StoredObject } from "./store.ts";

/** The answer to `get`, for a store that keeps no ETags and so makes them from the content. */
export function withEtag(bytes: Uint8Array | undefined, unlessEtag?: string): StoredObject | "unchanged" | undefined {
  if (bytes === undefined) return undefined;
  const etag = createHash("md5").update(bytes).digest("hex");
  if (etag === unlessEtag) return "unchanged";
  // The bytes may be a Buffer, whose `slice` does not copy as readers expect.
  return { bytes: new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length), etag };
}

/** Whether an object has this ETag, or with `null`, is absent. */
export async function hasEtag(store: Store, key: string, etag: string | null): Promise<boolean> {
  return (await store.get(key, etag ?? undefined)) === (etag === null ? undefined : "unchanged");
}
