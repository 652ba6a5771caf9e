import { lazy } from "../../base/lazy.ts";
import { ASCII_FOLDS } from "./tables.ts";

const folds = lazy(() => {
  const byCharacter = new Map<string, string>();
  for (const [, ascii, characters] of ASCII_FOLDS.matchAll(/([ -~]+)([^ -~]+)/g)) {
    for (const character of characters) byCharacter.set(character, ascii);
  }
  return byCharacter;
});

/**
 * Replaces Latin letters, digits and punctuation by the nearest ASCII. Combining marks stay, as in Lucene.
 *
 * @example foldToAscii("Straße, Łódź") // "Strasse, Lodz"
 */
export function foldToAscii(text: string): string {
  return text.replace(/[\u0080-\uffff]/g, (character) => folds().get(character) ?? character);
}
