import { BadBuilderError } from "../errors.js";
import { normalize } from "./text.js";

/** A kind, as far as parsing cares. */
export interface Grammar {
  readonly name: string;
  readonly template: Template | undefined;
  /** In the template's order. */
  readonly slots: readonly SlotRule[];
  /** The template without its slots for tenants, where that leaves one slot. */
  readonly short?: Grammar | undefined;
}

export interface SlotRule {
  readonly name: string;
  readonly sibling?: Grammar | undefined;
  /** The canonical text of a value that the slot's column can hold, or else `undefined`. */
  readonly accept?: ((text: string) => string | undefined) | undefined;
  /** The words that `accept` takes, if they are few. */
  readonly choices?: readonly string[] | undefined;
  /** What `accept` takes, for errors. */
  readonly expects?: string | undefined;
}

/** A plain name, or a reading for each slot of a template. Empty text stands for a tenant that was left out. */
export type Reading = string | readonly Reading[];

export class Template {
  readonly text: string;
  readonly slots: readonly string[];
  /** The text around the slots: one more than there are slots. */
  readonly literals: readonly string[];
  readonly patterns: readonly RegExp[];
  readonly words: readonly string[];

  constructor(text: string) {
    this.text = normalize(text);
    const parts = this.text.split(/\{ ?([\p{L}_$][\p{L}\p{N}_$]*) ?\}/u);
    this.literals = parts.filter((_, index) => index % 2 === 0);
    this.slots = parts.filter((_, index) => index % 2 === 1);
    this.patterns = this.literals.map(patternFor);
    this.words = wordsIn(this.literals.join(" "));
    const fault = this.#fault();
    if (fault) throw new BadBuilderError(`The identifier template "${text}" ${fault}.`);
  }

  fill(texts: readonly string[]): string {
    let text = this.literals[0] ?? "";
    for (let index = 0; index < texts.length; index++) text += `${texts[index]}${this.literals[index + 1]}`;
    return text;
  }

  /** Without these slots and the words that tie them in: `{name} project in {org}` gives `{name} project`. */
  without(slots: readonly string[]): Template {
    const words = this.fill(this.slots.map((slot) => (slots.includes(slot) ? "\0" : `{${slot}}`)));
    return new Template(words.replace(/\0's |(?: [^\s{}\0]+)? \0(?!')|\0[^\p{L}{]*/gu, ""));
  }

  #fault(): string | undefined {
    if (this.text === "") return 'is empty. Leave `identifier` out, or write one such as "Post about {subject}"';
    if (this.literals.some((literal) => /[{}]/.test(literal))) return "has a stray brace. Write each slot as {name}";
    if (this.literals.some((literal) => literal.includes('"')))
      return "has a double quote, which identifiers use to mark a slot's text. Remove it";
    if (this.literals.slice(1, -1).includes("")) return "has two slots with nothing between them. Separate them";
    if (new Set(this.slots).size < this.slots.length) return "uses a slot twice. Give each slot its own name";
    return undefined;
  }
}

export const WORD = /(?<!['\p{L}\p{N}])[\p{L}\p{N}]+/gu;

export function wordsIn(text: string): string[] {
  return text.match(WORD) ?? [];
}

function patternFor(literal: string): RegExp {
  const escaped = literal.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
  return new RegExp(escaped.replace(/^'s(?![\p{L}\p{N}])/iu, "(?:'s|(?<=s)')"), "giu");
}
