import assert from "node:assert/strict";
import { Cursor, runningSums, sum, times, unpack } from "./cursor.ts";

/** The section "Key tree". Gives each key with its postings: `{ doc, frequency?, norm?, positions? }`. */
export function readKeyTree(section, blocks) {
  const detail = section.u8();
  const [docCount, occurrences] = times(2, section.varint);
  const refs = section.blockTable();
  const [postingsThrough, chunkBytesThrough] = times(2, () => times(refs.length, section.u32));
  const fences = section.keyTable();
  const leaves = refs.map((ref) => readLeaf(unpack(blocks.at(ref)), detail, blocks));

  const keys = leaves.flat();
  const postings = keys.flatMap((each) => each.postings);
  const through = (amountOf) => runningSums(leaves.map((leaf) => sum(leaf.map(amountOf))));
  assert.deepEqual(
    postingsThrough,
    through((each) => each.postings.length),
  );
  assert.deepEqual(
    chunkBytesThrough,
    through((each) => each.chunkBytes),
  );
  assert.equal(docCount, new Set(postings.map(({ doc }) => doc)).size);
  if (detail > 0) assert.equal(occurrences, sum(postings.map(({ frequency }) => frequency)));
  assert.deepEqual(fences.slice(leaves.length), [keys.at(-1).key]);
  leaves.forEach((leaf, at) => {
    assert(fences[at] <= leaf[0].key && (at === 0 || leaves[at - 1].at(-1).key < fences[at]), "a fence is misplaced");
  });
  return { detail, occurrences, keys, leafCount: leaves.length };
}

function readLeaf(leaf, detail, blocks) {
  assert.equal(leaf.u8(), detail);
  const keys = leaf.frontCodedKeys();
  const counts = times(keys.length, leaf.varint);
  const firsts = runningSums(times(keys.length, leaf.zigzag));
  const sizes = times(keys.length, leaf.varint);
  const read = keys.map((key, at) => {
    const entry = new Cursor(leaf.bytes(Math.floor(sizes[at] / 2)));
    const chunks = sizes[at] % 2 === 1 ? times(entry.varint(), () => readChunk(entry, detail, blocks)) : [];
    const postings =
      chunks.length > 0
        ? chunks.flatMap((chunk) => chunk.postings)
        : readPostings(entry, entry, firsts[at], counts[at], detail);
    entry.end();
    assert.deepEqual([postings[0].doc, postings.length], [firsts[at], counts[at]]);
    return { key, postings, chunkCount: chunks.length, chunkBytes: sum(chunks.map((chunk) => chunk.bytes)) };
  });
  leaf.end();
  return read;
}

function readChunk(entry, detail, blocks) {
  const [count, first, last] = times(3, entry.varint);
  const refs = [entry.ref()];
  const pairs = detail > 0 ? times(entry.varint(), () => [entry.varint(), entry.u8()]) : [];
  if (detail === 2) refs.push(entry.ref());
  const cursors = refs.map((ref) => unpack(blocks.at(ref)));
  const postings = readPostings(cursors[0], cursors[1], first, count, detail);
  for (const cursor of cursors) cursor.end();
  assert.equal(postings.at(-1).doc, last);
  const isBounded = ({ frequency, norm }) => pairs.some(([most, least]) => frequency <= most && norm >= least);
  assert(detail === 0 || postings.every(isBounded), "a chunk's pairs do not bound its scores");
  return { postings, bytes: sum(refs.map(({ length }) => length)) };
}

function readPostings(cursor, positionsCursor, first, count, detail) {
  const postings = cursor.moreDocs(first, count).map((doc) => ({ doc }));
  if (detail === 0) return postings;
  for (const posting of postings) posting.frequency = cursor.varint();
  for (const posting of postings) posting.norm = cursor.u8();
  if (detail === 1) return postings;
  for (const posting of postings) posting.positions = runningSums(times(posting.frequency, positionsCursor.varint));
  return postings;
}

export function normOf(length) {
  const standsFor = (norm) =>
    norm < 40 ? norm : 24 + (8 + ((norm - 24) % 8)) * 2 ** (Math.floor((norm - 24) / 8) - 1);
  return times(256, standsFor).findLastIndex((least) => least <= length);
}
