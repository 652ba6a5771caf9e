import type { Options } from "../../base/options.ts";
import type { Tokenizer } from "../parts.ts";
import type { TokenStream } from "../token.ts";

/** A path and its ancestors, at one position: `/a`, `/a/b`. In reverse, its endings: `www.b.com`, `b.com`, `com`. */
export function pathHierarchyTokenizer(parameters: Options): Tokenizer {
  const delimiter = readCharacter(parameters, "delimiter") ?? "/";
  const replacement = readCharacter(parameters, "replacement") ?? delimiter;
  const skip = parameters.integer("skip") ?? 0;
  const isReversed = parameters.boolean("reverse") ?? false;
  return (text: string, stream: TokenStream): void => {
    const path = text.split(delimiter).join(replacement);
    // A delimiter belongs to the part after it or, in reverse, to the part before it.
    const cuts = [0];
    for (let cut = 1; cut <= text.length; cut++) {
      if (cut === text.length || text[isReversed ? cut - 1 : cut] === delimiter) cuts.push(cut);
    }
    const parts = cuts.length - 1 - skip;
    for (let part = 0; part < parts; part++) {
      const [start, end] = isReversed ? [cuts[part], cuts[parts]] : [cuts[skip], cuts[skip + part + 1]];
      stream.positionCount = 0; // Every token goes to the first position.
      stream.append(path.slice(start, end), start, end);
    }
  };
}

function readCharacter(parameters: Options, name: string): string | undefined {
  const character = parameters.string(name);
  if (character !== undefined && character.length !== 1) throw parameters.error(`needs [${name}] to be one character`);
  return character;
}
