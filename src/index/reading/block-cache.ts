import type { Decoded } from "../../segments/blocks.ts";
import { MemoryCache } from "./memory-cache.ts";
import { ReadPool } from "./read-pool.ts";

const SHARES = { stored: 0.55, decoded: 0.35, derived: 0.1 };
/** About as many chunks as their share of the default cache holds. */
const MAX_WANTED_ONCE = 256;
/** Stored bytes that large reads may have on their way in at once. Decoded, they take up to ten times as much. */
const READ_POOL_BYTES = 2 << 20;

interface StoredBlock extends Decoded {
  readonly bytes: Uint8Array;
}

/**
 * The blocks that requests share. A leaf is several times larger decoded, and decoding it again takes a thousandth
 * of the time that reading it again does. So the most recent are kept decoded, and many more as they are stored.
 */
export class BlockCache {
  readonly reads = new ReadPool(READ_POOL_BYTES);
  private readonly decoded: MemoryCache;
  private readonly stored: MemoryCache;
  /** Inflated chunks of documents. They have a place of their own, so that many hits cannot push out the leaves. */
  private readonly derived: MemoryCache;
  private readonly wantedOnce = new Set<string>();

  constructor(capacityBytes: number) {
    this.decoded = new MemoryCache(SHARES.decoded * capacityBytes);
    this.stored = new MemoryCache(SHARES.stored * capacityBytes);
    this.derived = new MemoryCache(SHARES.derived * capacityBytes);
  }

  has(name: string): boolean {
    return this.decoded.has(name) || this.stored.has(name);
  }

  get<Block extends Decoded>(name: string, decode: (bytes: Uint8Array) => Block): Block | undefined {
    const block = this.decoded.get<Block>(name);
    if (block !== undefined) return block;
    const stored = this.stored.get<StoredBlock>(name);
    return stored && this.decode(name, stored.bytes, decode);
  }

  /** @param bytes Checked, and not shared with any larger buffer. */
  add<Block extends Decoded>(name: string, bytes: Uint8Array, decode: (bytes: Uint8Array) => Block): Block {
    const block = this.decode(name, bytes, decode);
    const stored: StoredBlock = { bytes, memoryBytes: bytes.length };
    this.stored.set(name, stored);
    return block;
  }

  derive<Part extends Decoded>(name: string, make: () => Part): Part {
    const held = this.derived.get<Part>(name);
    if (held !== undefined) return held;
    const part = make();
    // Keeping a part that is never wanted again costs more than making it did, so it must be wanted twice.
    if (this.wantedOnce.delete(name)) this.derived.set(name, part);
    else this.noteWanted(name);
    return part;
  }

  private noteWanted(name: string): void {
    if (this.wantedOnce.size === MAX_WANTED_ONCE) this.wantedOnce.clear();
    this.wantedOnce.add(name);
  }

  private decode<Block extends Decoded>(name: string, bytes: Uint8Array, decode: (bytes: Uint8Array) => Block): Block {
    const block = decode(bytes);
    // A page of documents is used as it is stored, so there is nothing more to keep.
    if (block.memoryBytes !== bytes.length) this.decoded.set(name, block);
    return block;
  }
}
