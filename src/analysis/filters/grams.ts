import type { Options } from "../../base/options.ts";
import { forEachGram, type GramSizes } from "../grams.ts";
import type { TokenFilter } from "../parts.ts";
import type { TokenStream } from "../token.ts";

/** Replaces each token by its grams, which keep its position and offsets. */
export function gramFilter(parameters: Options, sizes: GramSizes): TokenFilter {
  const keepsOriginal = parameters.boolean("preserve_original") ?? false;
  return {
    apply(stream: TokenStream): void {
      // Lucene's gram filters forget the holes at the end of a value.
      stream.positionCount = (stream.tokens.at(-1)?.position ?? -1) + 1;
      for (const token of stream.drain()) {
        const { text } = token;
        let isOwnGram = false;
        forEachGram(text, sizes, (start, end) => {
          isOwnGram ||= end - start === text.length;
          stream.push({ ...token, text: text.slice(start, end) });
        });
        if (keepsOriginal && !isOwnGram) stream.push(token);
      }
    },
  };
}
