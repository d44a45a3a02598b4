import { BadChildIdentifierError } from "../errors.js";
import { assertDefined, getOrCreate } from "../support/objects.js";
import type { Grammar, Reading, SlotRule } from "./template.js";
import { MAX_LEVELS, quotedRuns, tooDeep, unquote } from "./text.js";

type Span = readonly [start: number, end: number];
type Slots = readonly Reading[];

/** Two readings are enough to refuse, and the cap is what keeps parsing polynomial. */
const ENOUGH = 2;
const MAX_STEPS = 500_000;
const ARTICLE = /^(?:the|an?) /i;

/** Up to two readings of normalized text by a kind's template. */
export function readingsOf(grammar: Grammar, text: string, level = 1): Reading[] {
  const runs = quotedRuns(text);
  const readings = new Parser(text, runs).whole(grammar, level);
  // Quotes that lead nowhere, as in `5" and 6" Nails`, are part of a name.
  return readings.length > 0 || runs.length === 0 ? readings : new Parser(text, []).whole(grammar, level);
}

/** What a slot's text means once its ends are known. */
function readSlot(slot: SlotRule, text: string, level: number): Reading[] {
  if (text === "") return [];
  if (!slot.sibling?.template) {
    const value = slot.accept ? slot.accept(text) : text;
    return value === undefined ? [] : [value];
  }
  const readings = readingsOf(slot.sibling, text, level + 1);
  return readings.length > 0 ? readings : readBare(slot.sibling, text, level + 1);
}

/** A one-slot template takes its slot alone. */
export function readBare(grammar: Grammar, text: string, level: number): Reading[] {
  if (grammar.slots.length !== 1) return [];
  return readSlot(assertDefined(grammar.slots[0]), unquote(text) ?? text, level).map((reading) => [reading]);
}

class Parser {
  readonly #text: string;
  readonly #quoted: readonly Span[];
  readonly #matches = new Map<RegExp, Span[]>();
  readonly #known = new Map<SlotRule, Map<number, Slots[]>>();
  #steps = 0;

  constructor(text: string, quoted: readonly Span[]) {
    this.#text = text;
    this.#quoted = quoted;
  }

  whole(grammar: Grammar, level: number): Reading[] {
    const readings = this.#template(grammar, 0, this.#text.length, level);
    const opensWithWord = grammar.template?.literals[0] !== "";
    return readings.length === 0 && opensWithWord ? this.#afterArticle(grammar, 0, this.#text.length, level) : readings;
  }

  #template(grammar: Grammar, start: number, end: number, level: number): Slots[] {
    const opening = this.#literal(grammar, 0, start, end).find((span) => span[0] === start);
    if (!opening) return [];
    if (level > MAX_LEVELS) throw tooDeep(grammar.name);
    if (grammar.slots.length === 0) return opening[1] === end ? [[]] : [];
    return this.#fromSlot(grammar, 0, opening[1], end, level);
  }

  #afterArticle(grammar: Grammar, start: number, end: number, level: number): Slots[] {
    const article = ARTICLE.exec(this.#text.slice(start, Math.min(start + 4, end)));
    return article ? this.#template(grammar, start + article[0].length, end, level) : [];
  }

  #fromSlot(grammar: Grammar, index: number, start: number, end: number, level: number): Slots[] {
    const slot = assertDefined(grammar.slots[index]);
    const known = getOrCreate(this.#known, slot, () => new Map<number, Slots[]>());
    return getOrCreate(known, start * 65536 + end, () => {
      const isLast = index === grammar.slots.length - 1;
      const readings: Slots[] = [];
      for (const [from, to] of this.#literal(grammar, index + 1, start, end)) {
        this.#step(grammar);
        if (to > end || readings.length >= ENOUGH) break;
        if (from <= start || (isLast && to !== end)) continue;
        const rests = isLast ? [[]] : this.#fromSlot(grammar, index + 1, to, end, level);
        if (rests.length === 0) continue;
        for (const first of this.#slot(slot, start, from, level)) {
          for (const rest of rests) readings.push([first, ...rest]);
        }
      }
      return readings.length > ENOUGH ? readings.slice(0, ENOUGH) : readings;
    });
  }

  #slot(slot: SlotRule, start: number, end: number, level: number): Reading[] {
    const text = this.#text.slice(start, end).trim();
    const inside = unquote(text);
    if (inside !== undefined) return readSlot(slot, inside, level);
    if (!slot.sibling?.template) return readSlot(slot, text, level);
    const from = this.#text[start] === " " ? start + 1 : start;
    const to = from + text.length;
    return [
      ...this.#template(slot.sibling, from, to, level + 1),
      ...this.#afterArticle(slot.sibling, from, to, level + 1),
    ];
  }

  /** Where a template's literal stands in the text, outside quotes. An empty one is an end of the span. */
  #literal(grammar: Grammar, index: number, start: number, end: number): readonly Span[] {
    const template = assertDefined(grammar.template);
    if (template.literals[index] === "") return [index === 0 ? [start, start] : [end, end]];
    const pattern = assertDefined(template.patterns[index]);
    return getOrCreate(this.#matches, pattern, () => {
      const spans: Span[] = [];
      pattern.lastIndex = 0;
      for (let match = pattern.exec(this.#text); match; match = pattern.exec(this.#text)) {
        const at = match.index;
        if (!this.#quoted.some(([from, to]) => at >= from && at < to)) spans.push([at, pattern.lastIndex]);
        pattern.lastIndex = at + ((this.#text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1);
      }
      return spans;
    });
  }

  #step(grammar: Grammar): void {
    if (++this.#steps <= MAX_STEPS) return;
    throw new BadChildIdentifierError(
      `This ${grammar.name} identifier can be split in too many ways. Put double quotes around each slot's text, or use the object form.`,
    );
  }
}
