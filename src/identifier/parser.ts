import { BadChildIdentifierError } from "../errors.js";
import { assertDefined, getOrCreate } from "../support/objects.js";
import { type Grammar, type Reading, type SlotRule, wordsIn } from "./template.js";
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

/** The readings of text that leaves out its tenants, or whose siblings do. */
export function shortReadingsOf(grammar: Grammar, text: string, level: number): Reading[] {
  const own = readShort(grammar, text, level);
  return own.length > 0 ? own : new Parser(text, quotedRuns(text), true).whole(grammar, level);
}

function readShort(grammar: Grammar, text: string, level: number): Reading[] {
  const { short, slots } = grammar;
  if (!short) return [];
  const readings = short.template?.words.length ? readingsOf(short, text, level) : [];
  const isBare = readings.length === 0 && !holdsTemplateWord(grammar, text);
  return (isBare ? readBare(short, text, level) : readings).map(([own = ""]) =>
    slots.map((slot) => (slot === short.slots[0] ? own : "")),
  );
}

export function holdsTemplateWord(grammar: Grammar, text: string): boolean {
  if (unquote(text) !== undefined) return false;
  const own = assertDefined(grammar.template).words.map((word) => word.toLowerCase());
  return wordsIn(text).some((word) => own.includes(word.toLowerCase()));
}

/** What a slot's text means once its ends are known. */
function readSlot(slot: SlotRule, text: string, level: number): Reading[] {
  if (text === "") return [];
  if (!slot.sibling?.template) {
    const value = slot.accept ? slot.accept(text) : text;
    return value === undefined ? [] : [value];
  }
  const readings = readingsOf(slot.sibling, text, level + 1);
  if (readings.length > 0) return readings;
  return slot.sibling.short ? readShort(slot.sibling, text, level + 1) : readBare(slot.sibling, text, level + 1);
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
  readonly #allowsShort: boolean;
  #steps = 0;

  constructor(text: string, quoted: readonly Span[], allowsShort = false) {
    this.#allowsShort = allowsShort;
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
    const whole = this.#template(slot.sibling, from, to, level + 1);
    const after = this.#afterArticle(slot.sibling, from, to, level + 1);
    // "the Website project" is Website's, but "The Website project" could be either.
    if (after.length > 0) return /^[a-z]/.test(text) ? after : [...whole, ...after];
    return whole.length > 0 || !this.#allowsShort
      ? whole
      : readShort(slot.sibling, text.replace(/^(the|an?) /, ""), level + 1);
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
