import { damaged } from "../../base/errors.ts";
import { firstIndexWhere } from "../../base/search-sorted.ts";
import { BlockTable } from "../block-table.ts";
import type { BlockSource, Decoded } from "../blocks.ts";
import { ByteReader } from "../bytes.ts";
import { unpack } from "../packing.ts";

/** A page stays compressed in caches, where it is a fifth of the size. */
interface Page extends Decoded {
  readonly bytes: Uint8Array;
}

/** One record of bytes for each document. */
export class Documents {
  readonly pages: BlockTable;
  private readonly pageEnds: Uint32Array;
  private readonly dictionary: Uint8Array;

  constructor(section: ByteReader) {
    this.pages = new BlockTable(section);
    this.pageEnds = section.uint32s(this.pages.length);
    this.dictionary = section.bytes(section.varint());
  }

  get storedBytes(): number {
    return this.pages.bytes();
  }

  pageOf(doc: number): number {
    return firstIndexWhere(this.pages.length, (page) => this.pageEnds[page] > doc);
  }

  firstDoc(page: number): number {
    return page === 0 ? 0 : this.pageEnds[page - 1];
  }

  loadPage(blocks: BlockSource, page: number): Promise<Page> {
    if (page >= this.pages.length) throw damaged("a document number is beyond the end of its segment");
    return blocks.load(this.pages.ref(page), (bytes) => ({ bytes, memoryBytes: bytes.length }));
  }

  /** The records of these documents, in the same order. Each chunk is inflated once. */
  async read(blocks: BlockSource, docs: ArrayLike<number>): Promise<Uint8Array[]> {
    const placesByPage = new Map<number, number[]>();
    for (let place = 0; place < docs.length; place++) {
      const page = this.pageOf(docs[place]);
      const places = placesByPage.get(page) ?? [];
      placesByPage.set(page, places);
      places.push(place);
    }
    const records = new Array<Uint8Array>(docs.length);
    const reads = [...placesByPage].map(async ([page, places]) => {
      const { bytes } = await this.loadPage(blocks, page);
      const recordAt = this.openPage(blocks, bytes);
      for (const place of places.sort((a, b) => docs[a] - docs[b])) {
        records[place] = recordAt(docs[place] - this.firstDoc(page));
      }
    });
    await Promise.all(reads);
    return records;
  }

  /** A function from a position in the page to its record. Positions must not fall. */
  private openPage(blocks: BlockSource, page: Uint8Array): (position: number) => Uint8Array {
    const chunks = new ByteReader(page);
    let chunkStart = 0;
    let chunkEnd = 0;
    let raw: Uint8Array;
    let offsets: number[];
    return (position) => {
      if (position >= chunkEnd) {
        let packed: Uint8Array;
        do {
          chunkStart = chunkEnd;
          chunkEnd += chunks.varint();
          packed = chunks.bytes(chunks.varint());
        } while (position >= chunkEnd);
        raw = unpack(packed, this.dictionary);
        blocks.charge(raw.length);
        offsets = recordOffsets(raw, chunkEnd - chunkStart);
      }
      return raw.subarray(offsets[position - chunkStart], offsets[position - chunkStart + 1]);
    };
  }
}

function recordOffsets(chunk: Uint8Array, count: number): number[] {
  const reader = new ByteReader(chunk);
  const offsets = [0];
  for (let index = 0; index < count; index++) offsets.push(offsets[index] + reader.varint());
  if (offsets[count] !== reader.remaining) throw damaged("a chunk of documents has the wrong size");
  return offsets.map((offset) => offset + reader.position);
}
