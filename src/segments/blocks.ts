import { Buffer } from "node:buffer";
import { crc32, deflateRawSync, inflateRawSync, type ZlibOptions, constants as zlibConstants } from "node:zlib";
import { damaged, formatTooNew } from "../base/errors.ts";
import type { ByteRange } from "../store/store.ts";
import { ByteReader, ByteWriter } from "./bytes.ts";

/** Where a block lies in its segment. Whatever points to a block also vouches for its content. */
export interface BlockRef extends ByteRange {
  readonly checksum: number;
}

/** A block in the form that queries use and caches keep. */
export interface Decoded {
  readonly memoryBytes: number;
}

/** One request's way to the blocks of one segment. Blocks asked for together are read together. */
export interface BlockSource {
  /** `decode` gets checked bytes that it may keep. Its result is shared between requests, and must not change. */
  load<Block extends Decoded>(ref: BlockRef, decode: (bytes: Uint8Array) => Block): Promise<Block>;
  /** Whether `load` would need no read. */
  holds(ref: BlockRef): boolean;
  /** Counts memory that the request takes beyond its blocks. Throws once the request is over its limit. */
  charge(bytes: number): void;
  /** Takes back all that was charged here, once it is no longer held. */
  release?(): void;
}

const EXPECTED_SEGMENT_BYTES = 64 << 20;
/** A quarter faster than zlib's default, for half a percent more bytes. */
const DEFLATE_LEVEL = 5;
const STORED = 0;
const DEFLATED = 1;
/** Deflate cannot shrink anything further than this, so a larger claim is damage. */
const MAX_DEFLATE_RATIO = 1040;

/** Lays blocks end to end, to make the body of a segment. */
export class BlockWriter {
  readonly body = new ByteWriter(1 << 16, EXPECTED_SEGMENT_BYTES);
  private readonly sharedByChecksum = new Map<number, BlockRef>();

  add(bytes: Uint8Array): BlockRef {
    const ref = { offset: this.body.length, length: bytes.length, checksum: crc32(bytes) };
    this.body.bytes(bytes);
    return ref;
  }

  /** Stores equal blocks once. A field that repeats `_id` then gets its key tree and column for nothing. */
  addShared(bytes: Uint8Array): BlockRef {
    const twin = this.sharedByChecksum.get(crc32(bytes));
    if (twin && Buffer.compare(this.body.view(twin.offset, twin.offset + twin.length), bytes) === 0) return twin;
    const ref = this.add(bytes);
    this.sharedByChecksum.set(ref.checksum, ref);
    return ref;
  }
}

export function writeBlockRef(out: ByteWriter, ref: BlockRef): void {
  out.uint32(ref.offset);
  out.uint32(ref.length);
  out.uint32(ref.checksum);
}

export function readBlockRef(reader: ByteReader): BlockRef {
  return { offset: reader.uint32(), length: reader.uint32(), checksum: reader.uint32() };
}

/** Bytes behind a marker that says whether they are deflated, which they are if that makes them smaller. */
export function pack(raw: Uint8Array, dictionary?: Uint8Array): Uint8Array {
  return packSmaller(raw, deflateRawSync(raw, deflateOptions(dictionary)));
}

export function deflateOptions(dictionary?: Uint8Array): ZlibOptions {
  return { level: DEFLATE_LEVEL, dictionary: dictionary?.length ? dictionary : undefined };
}

/** `pack`, for bytes that have been deflated already. */
export function packSmaller(raw: Uint8Array, deflated: Uint8Array): Uint8Array {
  const out = new ByteWriter(Math.min(raw.length, deflated.length) + 16);
  if (deflated.length + 4 < raw.length) {
    out.byte(DEFLATED);
    out.varint(raw.length);
    out.bytes(deflated);
  } else {
    out.byte(STORED);
    out.bytes(raw);
  }
  return out.view();
}

export function unpack(packed: Uint8Array, dictionary?: Uint8Array): Uint8Array {
  const reader = new ByteReader(packed);
  const method = reader.byte();
  if (method === STORED) return reader.bytes(reader.remaining);
  if (method !== DEFLATED) throw formatTooNew(`a block uses compression method ${method}`);
  const rawLength = reader.varint();
  if (rawLength === 0 || rawLength > MAX_DEFLATE_RATIO * packed.length) throw damaged("a block has an impossible size");
  let raw: Uint8Array;
  try {
    raw = inflateRawSync(reader.bytes(reader.remaining), {
      dictionary: dictionary?.length ? dictionary : undefined,
      // One byte spare lets zlib finish in a single buffer, with nothing to join.
      chunkSize: Math.max(rawLength + 1, zlibConstants.Z_MIN_CHUNK),
      // workerd counts its buffer against this limit, and grows that buffer by doubling.
      maxOutputLength: 2 * (rawLength + 1),
    });
  } catch {
    throw damaged("a block does not decompress");
  }
  if (raw.length !== rawLength) throw damaged("a block decompresses to the wrong size");
  return new Uint8Array(raw.buffer, raw.byteOffset, raw.length);
}

/** A packed block with no further structure to prepare. */
export interface PlainBlock extends Decoded {
  readonly bytes: Uint8Array;
}

export function decodePlainBlock(packed: Uint8Array): PlainBlock {
  const bytes = unpack(packed);
  return { bytes, memoryBytes: bytes.length };
}
