import type { Plan } from "../plan/round.js";

/** A part of a sentence that can be written in several ways. It gives each place where it may end, if it starts `at`. */
export type Phrase = (line: string, at: number) => Plan<number[]>;

export function words(...spellings: string[]): Phrase {
  return function* (line, at) {
    return [...new Set(spellings)].filter((one) => line.startsWith(one, at)).map(({ length }) => at + length);
  };
}

export function sequence(...phrases: Phrase[]): Phrase {
  return function* (line, at) {
    let ends = [at];
    for (const phrase of phrases) {
      const next = new Set<number>();
      for (const start of ends) for (const end of yield* phrase(line, start)) next.add(end);
      if (next.size === 0) return [];
      ends = [...next];
    }
    return ends;
  };
}

export function either(...phrases: Phrase[]): Phrase {
  return function* (line, at) {
    const ends = new Set<number>();
    for (const phrase of phrases) for (const end of yield* phrase(line, at)) ends.add(end);
    return [...ends];
  };
}

/** Made only when a line gets that far, since rows may refer to each other in a circle. */
export function lazy(make: () => Phrase): Phrase {
  let phrase: Phrase | undefined;
  return (line, at) => {
    phrase ??= make();
    return phrase(line, at);
  };
}

/** The items in any order, each at most once. */
export function listOf(amount: "all" | "some", items: readonly Phrase[], separator: string): Phrase {
  return function* (line, at) {
    const ends: number[] = [];
    for (const item of items) {
      const starts = yield* item(line, at);
      const rest = starts.length > 0 ? items.filter((other) => other !== item) : [];
      for (const end of starts) {
        if (amount === "some" || rest.length === 0) ends.push(end);
        if (line.startsWith(separator, end))
          ends.push(...(yield* listOf(amount, rest, separator)(line, end + separator.length)));
      }
      // Items that read alike could be tried in every order, to the same end.
      if (ends.length > 0) break;
    }
    return ends;
  };
}

/** Each text that may lie between the quote `at` and its partner. An identifier may hold quotes itself. */
export function quotedAt(line: string, at: number): string[] {
  const rest = line[at] === '"' ? line.slice(at + 1) : "";
  return [...rest.matchAll(/"(?=$|[ ,:)])/g)].map(({ index }) => rest.slice(0, index));
}
