import { readFileSync } from "node:fs";
import { join } from "node:path";
import { readIndex } from "./reader/manifest.ts";

export const distinct = (items) => [...new Set(items)];

/** An index of a fixture, as the independent reader sees it. */
export const readStored = ({ bucket }, index) => readIndex((key) => readFileSync(join(bucket, key)), index);

export const objectsOf = ({ segments, projections, directories }) => [
  ...segments,
  ...projections.flat(),
  ...directories,
];

export const sectionsOf = (object) => [...object.tables.values()].flatMap(({ sections }) => sections);

export const liveDocuments = (segments) =>
  segments.flatMap(({ documents, deleted }) => documents.filter((_, doc) => !deleted.includes(doc)));

/** What a key tree or a box tree holds for one document, sorted. A box's coordinates are joined by spaces. */
export function heldFor(section, doc) {
  if (section === undefined) return [];
  if (section.entries)
    return section.entries
      .filter((entry) => entry.doc === doc)
      .map(({ box }) => box.join(" "))
      .sort();
  return section.keys.filter(({ postings }) => postings.some((posting) => posting.doc === doc)).map(({ key }) => key);
}

/** A text field's postings for one document, by term. */
export function postingsFor(section, doc) {
  const found = (section?.keys ?? []).flatMap(({ key, postings }) =>
    postings
      .filter((posting) => posting.doc === doc)
      .map(({ doc: _, ...rest }) => [Buffer.from(key, "hex").toString(), rest]),
  );
  return new Map(found);
}
