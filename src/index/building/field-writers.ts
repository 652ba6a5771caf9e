import type { Key } from "../../base/keys.ts";
import type { BoxCodec, KeyCodec, TextCodec } from "../../fieldtypes/codec.ts";
import type { BlockWriter } from "../../segments/blocks.ts";
import { BoxEntries } from "../../segments/box-tree/entries.ts";
import { writeBoxTree, writeColumn } from "../../segments/box-tree/writer.ts";
import { DocSetBuilder } from "../../segments/doc-set.ts";
import { packDocuments, writeDocuments } from "../../segments/documents/writer.ts";
import type { Role } from "../../segments/head.ts";
import { KeySequence } from "../../segments/key-sequence.ts";
import { invert } from "../../segments/key-tree/inverter.ts";
import { type KeyTreeContent, writeKeyTree } from "../../segments/key-tree/writer.ts";
import { Records } from "../../segments/records.ts";
import type { BlockSizes } from "../../segments/sizes.ts";
import { Uint32List } from "../../segments/uint32-list.ts";
import type { FieldValues } from "../documents/row.ts";
import type { Field } from "../mapping/nodes.ts";

/** A structure's role, and its section of the head. */
export type WrittenSection = [Role, Uint8Array];

type WrittenSections = Iterable<WrittenSection> | AsyncIterable<WrittenSection>;

/** Gathers one field's values for one table, and writes the structures that its kind of codec needs. */
export abstract class FieldWriter {
  /** The documents that have the field. */
  readonly docs = new DocSetBuilder();
  /** The values in document order, for a field that documents can be clustered by. */
  readonly entries?: BoxEntries;

  constructor(readonly field: Field) {}

  static for(field: Field): FieldWriter {
    const { codec } = field;
    if (codec.kind === "key") return codec.measure ? new MeasuredKeyWriter(field, codec.measure) : new KeyWriter(field);
    return codec.kind === "box" ? new BoxWriter(field, codec) : new TextWriter(field, codec);
  }

  abstract add(doc: number, values: FieldValues): void;
  abstract write(blocks: BlockWriter, sizes: BlockSizes, isClustered: boolean): WrittenSections;
}

class KeyWriter extends FieldWriter {
  override readonly entries = new BoxEntries(1);

  add(doc: number, { keys }: FieldValues): void {
    // As in Elasticsearch, a column keeps repeated numbers but not repeated strings.
    const keepsRepeats = keys.length === 1 || (this.field.codec.kind === "key" && this.field.codec.numeric);
    this.entries.addKeys(doc, keepsRepeats ? keys : [...new Set(keys)]);
  }

  *write(blocks: BlockWriter, sizes: BlockSizes): Iterable<WrittenSection> {
    const { entries, field } = this;
    if (field.isIndexed) yield ["keys", writeKeyTree(blocks, this.inverted(), sizes)];
    if (field.hasColumn) yield ["column", writeColumn(blocks, entries, sizes)];
  }

  protected inverted(): KeyTreeContent {
    return invertKeys(this.entries);
  }
}

/** For keys that are scored by frequencies and norms, as the terms of text are. */
class MeasuredKeyWriter extends KeyWriter {
  private readonly counted = new BoxEntries(1);
  private readonly normsByDoc = new Uint32List();

  constructor(
    field: Field,
    private readonly measure: NonNullable<KeyCodec["measure"]>,
  ) {
    super(field);
  }

  override add(doc: number, values: FieldValues): void {
    super.add(doc, values);
    const { terms, norm } = this.measure(values.keys);
    this.counted.addKeys(doc, terms);
    while (this.normsByDoc.length < doc) this.normsByDoc.push(0);
    this.normsByDoc.push(norm);
  }

  protected override inverted(): KeyTreeContent {
    const { docs, coordinates } = this.counted;
    return invert({ keys: coordinates[0], docs: docs.view(), norms: this.normsByDoc.view() });
  }
}

export function invertKeys({ docs, coordinates }: BoxEntries): KeyTreeContent {
  return invert({ keys: coordinates[0], docs: docs.view() });
}

class BoxWriter extends FieldWriter {
  override readonly entries: BoxEntries;
  private readonly payloads = new Records();

  constructor(
    field: Field,
    private readonly codec: BoxCodec,
  ) {
    super(field);
    this.entries = new BoxEntries(codec.coordinates);
  }

  add(doc: number, { given, boxes }: FieldValues): void {
    this.entries.addBoxes(doc, boxes);
    if (this.codec.payload === undefined) return;
    while (this.payloads.length < doc) this.payloads.close();
    this.payloads.bytes.bytes(this.codec.payload(given));
    this.payloads.close();
  }

  async *write(blocks: BlockWriter, sizes: BlockSizes, isClustered: boolean): AsyncIterable<WrittenSection> {
    const { entries, field, codec, payloads } = this;
    if (entries.length === 0 || !(field.isIndexed || field.hasColumn)) return;
    // A cluster serves as the box tree, unless further values of its documents lie anywhere.
    const needsTree = field.isIndexed && !(isClustered && entries.length === entries.docCount);
    if (needsTree) yield ["boxes", writeBoxTree(blocks, entries, (box) => codec.orderKey(box), sizes)];
    if (field.hasColumn) yield ["column", writeColumn(blocks, entries, sizes)];
    if (payloads.length > 0) yield ["records", writeDocuments(blocks, await packDocuments(payloads, sizes))];
  }
}

class TextWriter extends FieldWriter {
  private readonly terms = new KeySequence();
  private readonly termDocs = new Uint32List();
  private readonly positions: Uint32List | undefined;
  private readonly normsByDoc = new Uint32List();

  constructor(
    field: Field,
    private readonly codec: TextCodec,
  ) {
    super(field);
    this.positions = codec.indexOptions === "positions" ? new Uint32List() : undefined;
  }

  add(doc: number, { given }: FieldValues): void {
    const { terms, positions, norm } = this.codec.analyze(given.map(String));
    // Norms travel with frequencies, so a field that keeps no frequencies stores 1 for each.
    const counted = this.codec.indexOptions === "docs" ? [...new Set(terms)] : terms;
    for (let index = 0; index < counted.length; index++) {
      this.terms.push(counted[index]);
      this.termDocs.push(doc);
      this.positions?.push(positions[index]);
    }
    while (this.normsByDoc.length < doc) this.normsByDoc.push(0);
    this.normsByDoc.push(norm);
  }

  *write(blocks: BlockWriter, sizes: BlockSizes): Iterable<WrittenSection> {
    if (this.terms.length === 0) return;
    const { terms: keys, termDocs, normsByDoc, positions } = this;
    const content = invert({ keys, docs: termDocs.view(), norms: normsByDoc.view(), positions: positions?.view() });
    if (this.field.isIndexed) yield ["keys", writeKeyTree(blocks, content, sizes)];
    const entries = this.fielddata(content);
    if (entries.length > 0) yield ["column", writeColumn(blocks, entries, sizes)];
  }

  /** Each document's distinct terms, of those that the field's filter keeps. */
  private fielddata(content: KeyTreeContent): BoxEntries {
    const keeps = this.codec.fielddata;
    const entries = new BoxEntries(1);
    if (keeps === undefined) return entries;
    const termsByDoc: Key[][] = [];
    content.forEachKey((term, { docs }) => {
      if (!keeps(term, docs.length, content.docCount)) return;
      for (const doc of docs) {
        termsByDoc[doc] ??= [];
        termsByDoc[doc].push(term);
      }
    });
    termsByDoc.forEach((terms, doc) => {
      entries.addKeys(doc, terms);
    });
    return entries;
  }
}
