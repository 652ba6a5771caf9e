/**
 * Ids by their 32-bit hashes, off the JavaScript heap. Several ids may have one hash.
 *
 * @example for (let id = table.first(hash); id >= 0; id = table.next(hash)) candidates.push(id)
 */
export class HashTable {
  /** Open-addressed pairs of a hash and one more than an id. At most half are in use. */
  private slots = new Int32Array(2 * 16);
  private size = 0;
  /** Where `next` goes on from. */
  private cursor = 0;

  /** A table in which each hash's id is its position. */
  static of(hashes: Uint32Array): HashTable {
    const table = new HashTable();
    for (let id = 0; id < hashes.length; id++) table.add(hashes[id], id);
    return table;
  }

  /** The first id with this hash, or -1. */
  first(hash: number): number {
    this.cursor = this.homeOf(hash);
    return this.next(hash);
  }

  next(hash: number): number {
    const { slots } = this;
    for (let slot = this.cursor; slots[slot + 1] !== 0; slot = this.after(slot)) {
      if (slots[slot] !== (hash | 0)) continue;
      this.cursor = this.after(slot);
      return slots[slot + 1] - 1;
    }
    return -1;
  }

  add(hash: number, id: number): void {
    if (4 * ++this.size > this.slots.length) this.grow();
    this.place(hash, id);
  }

  private place(hash: number, id: number): void {
    const { slots } = this;
    let slot = this.homeOf(hash);
    while (slots[slot + 1] !== 0) slot = this.after(slot);
    slots[slot] = hash;
    slots[slot + 1] = id + 1;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    for (let slot = 0; slot < old.length; slot += 2) if (old[slot + 1] !== 0) this.place(old[slot], old[slot + 1] - 1);
  }

  private homeOf(hash: number): number {
    return ((hash ^ (hash >>> 15)) << 1) & (this.slots.length - 1);
  }

  private after(slot: number): number {
    return (slot + 2) & (this.slots.length - 1);
  }
}
