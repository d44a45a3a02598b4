import type { Column, Model } from "../../schema/model.js";
import { isGroup, isPerson } from "../../schema/people.js";
import { wordsOf } from "../../support/words.js";
import { holdsText } from "../limits.js";
import { phraseOf } from "../meaning.js";

// What a model's rows are, by its name.

const SORTS = [
  ["company", /\b(brand|agency|business|merchant|manufacturer|publisher|seller|restaurant|hotel|clinic|firm)s?$/],
  ["product", /\b(product|item|sku|variant|good|merchandise)s?$/],
  ["title", /\b(post|article|page|book|story|issue|ticket|task|todo|thread|document|course|lesson|video|episode)s?$/],
  ["remark", /\b(comment|repl(y|ie)|review|message|feedback|note|answer)s?$/],
  ["area", /\b(tag|label|categor(y|ie)|folder|topic|department|collection|channel|segment)s?$/],
  ["city", /\b(cit(y|ie)|location|office|warehouse|branch(e)?|venue)s?$/],
] as const;

export type Sort = "person" | (typeof SORTS)[number][0] | "other";

export const NAME = /^((full|display) )?name$/;
export const FIRST_NAME = /^(first|given) name$/;
export const LAST_NAME = /^(last name|family name|surname)$/;

export function sortOf(model: Model): Sort {
  if (isGroup(model)) return "company";
  const phrase = wordsOf(model.name).join(" ").toLowerCase();
  return SORTS.find(([, pattern]) => pattern.test(phrase))?.[0] ?? (isPerson(model) ? "person" : "other");
}

export function textColumn({ columns }: Model, pattern: RegExp): Column | undefined {
  return [...columns.values()].find((column) => holdsText(column) && pattern.test(phraseOf(column)));
}

/** A person's optional name and email. */
export function personalColumns(model: Model): Column[] {
  const patterns = sortOf(model) === "person" ? [NAME, FIRST_NAME, LAST_NAME, /^e ?mail( address)?$/] : [];
  return patterns.flatMap((pattern) => textColumn(model, pattern) ?? []).filter(({ optional }) => optional);
}
