import { BadChildIdentifierError } from "../errors.js";
import { assertDefined } from "../support/objects.js";
import { distance, nearest } from "../support/words.js";
import { spellOut } from "./format.js";
import { holdsTemplateWord, readBare, readingsOf, shortReadingsOf } from "./parser.js";
import { type Grammar, type Reading, WORD } from "./template.js";
import { MAX_LEVELS, quotedRuns, tooDeep } from "./text.js";

/** The one reading of a normalized identifier that stands alone, where a bare value is allowed. */
export function parse(grammar: Grammar, text: string, level = 1): Reading {
  if (!grammar.template) return text;
  if (level > MAX_LEVELS) throw tooDeep(grammar.name);
  let readings = readingsOf(grammar, text, level);
  if (readings.length === 0 && grammar.slots.length === 1 && !holdsTemplateWord(grammar, text)) {
    const { sibling } = assertDefined(grammar.slots[0]);
    if (sibling?.template) return [parse(sibling, text, level + 1)];
    readings = readBare(grammar, text, level);
  }
  if (readings.length === 0 && reachable(grammar).some(({ short }) => short))
    readings = shortReadingsOf(grammar, text, level);
  if (readings.length > 1) throw ambiguous(grammar, text, readings);
  if (readings[0] === undefined) throw misfit(grammar, text);
  return readings[0];
}

function ambiguous(grammar: Grammar, text: string, readings: readonly Reading[]): BadChildIdentifierError {
  const shown = readings.map((reading) => `\n  ${spellOut(grammar, reading)}`).join("");
  return new BadChildIdentifierError(
    `The ${grammar.name} "${text}" can be read in two ways:${shown}\nWrite the one you mean, with its quotes, or use the object form.`,
  );
}

function misfit(grammar: Grammar, text: string): BadChildIdentifierError {
  const lines = [`"${text}" doesn't fit the ${grammar.name} template "${grammar.template?.text}".`];
  const corrected = correctSpelling(grammar, text);
  if (corrected) lines[0] += ` Did you mean "${corrected}"?`;
  for (const slot of reachable(grammar).flatMap(({ slots }) => slots)) {
    const takes = slot.sibling?.template ? `"${slot.sibling.template.text}"` : slot.expects;
    if (takes) lines.push(`  {${slot.name}} takes ${takes}`);
  }
  lines.push(
    grammar.slots.length === 1
      ? "Follow the template, or put double quotes around a bare value that holds one of its words."
      : `Follow the template, or use the object form: { ${grammar.slots.map((slot) => slot.name).join(", ")} }.`,
  );
  return new BadChildIdentifierError([...new Set(lines)].join("\n"));
}

/** The text with near misses of template words put right, if that makes it fit. */
export function correctSpelling(grammar: Grammar, text: string): string | undefined {
  const words = reachable(grammar).flatMap(({ template }) => template?.words ?? []);
  const quoted = quotedRuns(text);
  const fixes: ((text: string) => string)[] = [];
  for (const { 0: word, index } of text.matchAll(WORD)) {
    const best = nearest(word, words) ?? word;
    const apart = distance(word.toLowerCase(), best.toLowerCase());
    if (apart === 0 || apart > (best.length > 3 ? 2 : 1) || quoted.some(([from, to]) => index > from && index < to))
      continue;
    // Last first, so that a fix doesn't move the words of those still to come.
    fixes.unshift((whole) => whole.slice(0, index) + best + whole.slice(index + word.length));
  }
  const tries = [...fixes.slice(-8).map((fix) => fix(text)), fixes.reduce((whole, fix) => fix(whole), text)];
  return tries.find((candidate) => candidate !== text && readingsOf(grammar, candidate).length === 1);
}

/** The grammar and those of its siblings, to any depth. */
export function reachable(grammar: Grammar): Grammar[] {
  const found = new Set([grammar]);
  for (const { slots } of found) {
    for (const { sibling } of slots) if (sibling) found.add(sibling);
  }
  return [...found];
}
