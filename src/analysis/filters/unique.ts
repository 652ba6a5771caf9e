import type { Options } from "../../base/options.ts";
import type { TokenFilter } from "../parts.ts";
import type { TokenStream } from "../token.ts";

/** Removes repeats. A position that holds nothing else closes up. */
export function unique(parameters: Options): TokenFilter {
  const isPerPosition = parameters.boolean("only_on_same_position") ?? false;
  return {
    apply(stream: TokenStream): void {
      const tokens = stream.drain();
      const seen = new Set<string>();
      let lastKeptPosition = -1;
      let closedPositions = 0;
      for (const [index, token] of tokens.entries()) {
        const { text, position } = token;
        const identity = isPerPosition ? `${position} ${text}` : text;
        if (!seen.has(identity)) {
          seen.add(identity);
          lastKeptPosition = position;
          stream.push({ ...token, position: position - closedPositions });
        }
        const isLastAtPosition = tokens[index + 1]?.position !== position;
        if (isLastAtPosition && lastKeptPosition !== position) closedPositions++;
      }
      stream.positionCount -= closedPositions;
    },
  };
}
