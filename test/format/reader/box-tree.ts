import assert from "node:assert/strict";
import { runningSums, times, unpack } from "./cursor.ts";

const EXACT_BOUND_HEX_DIGITS = 2 * 48;

const distinctDocs = (entries) => new Set(entries.map(({ doc }) => doc)).size;

/** The section "Box tree". Gives the entries, `{ doc, box }`, leaf by leaf. */
export function readBoxTree(section, blocks) {
  const [docCount, entryCount] = times(2, section.varint);
  const isInDocOrder = section.u8() === 1;
  const refs = section.blockTable();
  const [firsts, extents, docCounts] = times(3, () => times(refs.length, section.u32));
  const fanOut = section.varint();
  const bounds = times(section.varint(), () => ({ lowest: section.keyTable(), highest: section.keyTable() }));
  const leaves = refs.map((ref) => readLeaf(unpack(blocks.at(ref)), bounds.length));

  const entries = leaves.flat();
  assert.deepEqual([docCount, entryCount], [distinctDocs(entries), entries.length]);
  assert.equal(
    isInDocOrder,
    leaves.every((leaf, at) => at === 0 || leaves[at - 1].at(-1).doc < leaf[0].doc),
  );
  leaves.forEach((leaf, at) => {
    const [first, last] = [leaf[0].doc, leaf.at(-1).doc];
    assert.deepEqual([firsts[at], extents[at], docCounts[at]], [first, last - first + 1, distinctDocs(leaf)]);
  });
  const levels = levelsAbove(leaves, fanOut);
  bounds.forEach((each, coordinate) => {
    checkBounds(each, levels.flat(), coordinate);
  });
  const root = {
    lowest: bounds.map(({ lowest }) => lowest.at(-1)),
    highest: bounds.map(({ highest }) => highest.at(-1)),
  };
  return { entries, leaves, refs, isInDocOrder, root, levelCount: levels.length };
}

function readLeaf(leaf, coordinateCount) {
  const count = leaf.varint();
  const docs = runningSums(times(count, leaf.varint));
  assert.equal(leaf.varint(), coordinateCount);
  const coordinates = times(coordinateCount, () => {
    const keys = leaf.frontCodedKeys();
    return runningSums(times(count, leaf.zigzag)).map((place) => keys[place]);
  });
  leaf.end();
  const [leading] = coordinates;
  assert(
    docs.every((doc, at) => doc !== docs[at - 1] || leading[at - 1] <= leading[at]),
    "a document's entries fall",
  );
  return docs.map((doc, at) => ({ doc, box: coordinates.map((keys) => keys[at]) }));
}

/** Each level's nodes, as the entries that are under them. */
function levelsAbove(level, fanOut) {
  if (level.length === 1) return [level];
  const parents = times(Math.ceil(level.length / fanOut), (at) => level.slice(at * fanOut, (at + 1) * fanOut).flat());
  return [level, ...levelsAbove(parents, fanOut)];
}

function checkBounds({ lowest, highest }, nodes, coordinate) {
  assert.deepEqual([lowest.length, highest.length], [nodes.length, nodes.length]);
  nodes.forEach((entries, node) => {
    const keys = entries.map(({ box }) => box[coordinate]).sort();
    assert(lowest[node] <= keys[0] && keys.at(-1) <= highest[node], "a key lies outside its node's bounds");
    if (keys.some((key) => key.length > EXACT_BOUND_HEX_DIGITS)) return;
    assert.deepEqual([lowest[node], highest[node]], [keys[0], keys.at(-1)]);
  });
}
