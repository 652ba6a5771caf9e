import { Uint32List } from "../../../segments/uint32-list.ts";

/**
 * A field's norm in each document that has the field. They are spread out by document only while the field is
 * written, so that hundreds of rare fields do not each hold a slot for every document.
 */
export class Norms {
  private readonly docs = new Uint32List();
  private readonly norms = new Uint32List();
  private endDoc = 0;

  /** Documents must rise. */
  add(doc: number, norm: number): void {
    this.docs.push(doc);
    this.norms.push(norm);
    this.endDoc = doc + 1;
  }

  byDoc(): Uint8Array {
    const { docs, norms } = this;
    const byDoc = new Uint8Array(this.endDoc);
    for (let index = 0; index < docs.length; index++) byDoc[docs.get(index)] = norms.get(index);
    return byDoc;
  }
}
