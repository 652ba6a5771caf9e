import type { Options } from "../../base/options.ts";
import { rewriting, type TokenFilter } from "../parts.ts";
import { Pattern } from "../pattern.ts";
import { readList } from "../settings.ts";
import { minimalEnglishStem, porterStem, removePossessive } from "../stemmers/english.ts";
import { lightFrenchStem } from "../stemmers/french.ts";
import type { TokenStream } from "../token.ts";
import { wordTest } from "./words.ts";

function stemming(stem: (word: string) => string): TokenFilter {
  return {
    apply(stream: TokenStream): void {
      for (const token of stream.tokens) {
        if (!token.isKeyword) token.text = stem(token.text);
      }
    },
  };
}

export const STEMMERS = {
  english: stemming(porterStem),
  porter: stemming(porterStem),
  minimal_english: stemming(minimalEnglishStem),
  possessive_english: rewriting(removePossessive),
  light_french: stemming(lightFrenchStem),
};

export function stemmer(parameters: Options): TokenFilter {
  const languages = Object.keys(STEMMERS) as (keyof typeof STEMMERS)[];
  return STEMMERS[parameters.choice("language", languages) ?? parameters.choice("name", languages) ?? "porter"];
}

/** Shields some words from the stemmers that follow. */
export function keywordMarker(isKeyword: (word: string) => boolean): TokenFilter {
  return {
    apply(stream: TokenStream): void {
      for (const token of stream.tokens) token.isKeyword ||= isKeyword(token.text);
    },
  };
}

/** The `keyword_marker` of some settings, which list its words or give a pattern for them. */
export function readKeywordMarker(parameters: Options): TokenFilter {
  const words = readList(parameters, "keywords");
  if ((words !== undefined) === parameters.has("keywords_pattern")) {
    throw parameters.error("requires either [keywords] or [keywords_pattern]");
  }
  if (words !== undefined) return keywordMarker(wordTest(words, parameters.boolean("ignore_case")));
  const pattern = new Pattern(parameters, parameters.string("keywords_pattern"));
  return keywordMarker((word) => pattern.matchesWhole(word));
}
