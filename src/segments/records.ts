import { ByteWriter } from "./bytes.ts";
import { RadixSort } from "./radix-sort.ts";
import { Uint32List } from "./uint32-list.ts";

/** A list of byte strings in one buffer, where the garbage collector need not visit them. */
export class Records {
  readonly bytes: ByteWriter;
  private readonly offsets = new Uint32List();

  /** @param expectedBytes See `ByteWriter`. */
  constructor(expectedBytes?: number) {
    this.bytes = new ByteWriter(undefined, expectedBytes);
    this.offsets.push(0);
  }

  get length(): number {
    return this.offsets.length - 1;
  }

  /** Makes a record of what has been written to `bytes` since the last one. */
  close(): void {
    this.offsets.push(this.bytes.length);
  }

  /** Where a record starts, or for `length`, where the last one ends. */
  offsetOf(index: number): number {
    return this.offsets.get(index);
  }

  /** The bytes of one record, or of a run of them, without a copy. */
  view(start: number, end = start + 1): Uint8Array {
    return this.bytes.view(this.offsetOf(start), this.offsetOf(end));
  }

  /** Empties the list, and keeps its memory for what comes next. */
  clear(): void {
    this.bytes.clear();
    this.offsets.length = 1;
  }

  /** The records' indexes in the order of their bytes. Equal records keep their order. */
  sortedOrder(): Uint32Array {
    return new RadixSort(this.bytes.view(), this.offsets.view()).run();
  }
}
