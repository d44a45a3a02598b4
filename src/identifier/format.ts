import { BadChildIdentifierError } from "../errors.js";
import { readingsOf } from "./parser.js";
import type { Grammar, Reading } from "./template.js";
import { quote } from "./text.js";

/**
 * The canonical identifier: the plainest text that reads back as `reading` and nothing else.
 * `texts` are the slots' canonical texts; `parsedFrom` is text already known to read that way.
 */
export function format(grammar: Grammar, reading: Reading, texts: readonly string[], parsedFrom?: string): string {
  const { template } = grammar;
  if (!template || typeof reading === "string") return String(reading);
  if (reading.includes(""))
    return grammar.short?.template?.fill(texts.filter(Boolean)) ?? texts.filter(Boolean).join(", ");
  const plain = template.fill(texts);
  if (plain === parsedFrom || readsBackAs(grammar, plain, reading)) return plain;
  const namesQuoted = template.fill(
    texts.map((text, index) => (typeof reading[index] === "string" ? quote(text) : text)),
  );
  return readsBackAs(grammar, namesQuoted, reading) ? namesQuoted : template.fill(texts.map(quote));
}

/** Every name in quotes, which shows how text was split. */
export function spellOut(grammar: Grammar | undefined, reading: Reading): string {
  if (typeof reading === "string" || !grammar?.template) return quote(String(reading));
  return grammar.template.fill(reading.map((part, index) => spellOut(grammar.slots[index]?.sibling, part)));
}

function readsBackAs(grammar: Grammar, text: string, reading: Reading): boolean {
  try {
    return JSON.stringify(readingsOf(grammar, text)) === JSON.stringify([reading]);
  } catch (error) {
    if (error instanceof BadChildIdentifierError) return false;
    throw error;
  }
}
