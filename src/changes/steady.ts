import type { Column } from "../schema/model.js";
import { wordsOf } from "../support/words.js";
import { isIdLike, STORY_SUFFIX } from "../values/invent-text.js";

const KNOWN_ID = /\b([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|(?=[a-z]*\d)[a-z\d]{24,}|(?=[A-Z]*\d)[\dA-Z]{26})\b/g;
const TIME = /\d{4}-\d\d-\d\dT\d\d:\d\d:(?!00(\.000)?Z)[\d:.+-]+Z?/g;

/** Without the parts that differ from run to run. */
export function steady(text: string): string {
  return text.replace(KNOWN_ID, "<id>").replace(TIME, "<time>").replace(STORY_SUFFIX, "");
}

/** Whether a value is an id in no known format, such as a Nano ID: few of its runs of letters could be words. */
export function looksRandom(column: Column, text: string): boolean {
  if (text.length < (isIdLike(column) ? 12 : 20) || !/^[\w+/-]+=*$/.test(text)) return false;
  const parts = wordsOf(text);
  const numbers = parts.filter((part) => /\d/.test(part)).length;
  const odd = parts.filter((part) => part.length < 3 || !/[aeiouy]/i.test(part)).filter((part) => /\D/.test(part));
  const isMixed = numbers > 1 || /[a-z].*[A-Z]|[A-Z]{2}.*[a-z]/.test(text);
  return isMixed && odd.length > 1 && parts.join("").length >= text.length * 0.8;
}
