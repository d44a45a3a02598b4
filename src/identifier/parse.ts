import { BadChildIdentifierError } from "../errors.js";
import { assertDefined } from "../support/objects.js";
import { distance, nearest } from "../support/words.js";
import { spellOut } from "./format.js";
import { holdsTemplateWord, readBare, readingsOf, shortReadingsOf } from "./parser.js";
import { type Grammar, type Reading, WORD, wordsIn } from "./template.js";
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
  if (readings.length === 0 && hasShortForm(grammar)) readings = shortReadingsOf(grammar, text, level);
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

/** The text with near misses of template words and enum values put right, if that makes it fit. */
export function correctSpelling(
  grammar: Grammar,
  text: string,
  isNear = (word: string, meant: string) => distance(word, meant) <= (meant.length > 3 ? 2 : 1),
): string | undefined {
  const words = reachable(grammar).flatMap(({ template, slots }) => [
    ...(template?.words ?? []),
    ...slots.flatMap(({ choices = [] }) => choices.flatMap(wordsIn)),
  ]);
  const quoted = quotedRuns(text);
  // For each word, the ways to put it right, the likeliest first.
  const fixes: ((text: string) => string)[][] = [];
  for (const { 0: word, index } of text.matchAll(WORD)) {
    const [written, best] = [word.toLowerCase(), nearest(word, words) ?? word];
    if (written === best.toLowerCase() || quoted.some(([from, to]) => index > from && index < to)) continue;
    const meant = [...new Set([best, ...words])].filter((one) => isNear(written, one.toLowerCase())).slice(0, 3);
    // Last first, so that a fix doesn't move the words of those still to come.
    if (meant.length > 0)
      fixes.unshift(meant.map((one) => (whole) => whole.slice(0, index) + one + whole.slice(index + word.length)));
  }
  const single = fixes.slice(-8).flatMap((ways) => ways.map((fix) => fix(text)));
  const tries = [...single, fixes.reduce((whole, [fix]) => fix?.(whole) ?? whole, text)];
  return tries.find((candidate) => candidate !== text && sentenceReadings(grammar, candidate).length === 1);
}

/** The readings of text that has a template's own words, though it or its siblings may leave out their tenants. */
export function sentenceReadings(grammar: Grammar, text: string): Reading[] {
  const readings = readingsOf(grammar, text);
  const mayBeShort = readings.length === 0 && holdsTemplateWord(grammar, text) && hasShortForm(grammar);
  return mayBeShort ? shortReadingsOf(grammar, text, 1) : readings;
}

function hasShortForm(grammar: Grammar): boolean {
  return reachable(grammar).some(({ short }) => short);
}

/** The grammar and those of its siblings, to any depth. */
export function reachable(grammar: Grammar): Grammar[] {
  const found = new Set([grammar]);
  for (const { slots } of found) {
    for (const { sibling } of slots) if (sibling) found.add(sibling);
  }
  return [...found];
}
