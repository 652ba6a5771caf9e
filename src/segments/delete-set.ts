import type { Decoded } from "./blocks.ts";
import { ByteReader, ByteWriter } from "./bytes.ts";
import { type DocSet, DocSetBuilder } from "./doc-set.ts";
import { readDocs, writeDocs } from "./key-tree/postings.ts";
import { pack, unpack } from "./packing.ts";

interface DeleteSet extends Decoded {
  readonly docs: DocSet;
}

/** @param docs Not empty: a segment with nothing deleted has no delete set. */
export function encodeDeleteSet(docs: DocSet): Uint8Array {
  const out = new ByteWriter();
  out.varint(docs.size);
  out.varint(docs.runs[0]);
  writeDocs(out, docs.first());
  return pack(out.view());
}

export function decodeDeleteSet(packed: Uint8Array): DeleteSet {
  const reader = new ByteReader(unpack(packed));
  const [docCount, firstDoc] = [reader.varint(), reader.varint()];
  const builder = new DocSetBuilder();
  readDocs(reader, firstDoc, docCount, builder);
  const docs = builder.build();
  return { docs, memoryBytes: docs.runs.byteLength };
}
