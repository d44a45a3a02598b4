import { BadChildIdentifierError } from "../errors.js";
import { correctSpelling, reachable, sentenceReadings } from "../identifier/parse.js";
import { readingsOf } from "../identifier/parser.js";
import { type Reading, wordsIn } from "../identifier/template.js";
import { cleanName } from "../identifier/text.js";
import { distance, isOneSlipFrom } from "../support/words.js";
import { type Canned, caseBlind } from "./canned.js";
import type { Kind } from "./kind.js";
import type { Kinds } from "./kinds.js";

/** The one kind that an identifier can belong to, by templates, canned names and the story's names. */
export function inferKind(
  identifier: string,
  kinds: Kinds,
  canned: Canned,
  isInStory: (kind: Kind, reading: Reading) => boolean,
  /** Given by the command and the REPL, where a mistyped word must not become a new row. */
  ownNaming?: (kind: string) => string,
): Kind {
  const naming = ownNaming ?? ((kind: string) => `spawn("${kind}", ${JSON.stringify(identifier)})`);
  const text = cleanName(identifier, "The identifier");
  const isKnown = (kind: Kind) => {
    const [reading] = kind.template ? sentenceReadings(kind, text) : [text];
    // Failing the template, the text may be the bare value of a known child.
    const known = reading ?? kind.slots.map((slot) => (kind.short && kind.isTenantSlot(slot) ? "" : text));
    return canned.ownFile(kind.name)?.children.has(caseBlind(known)) || isInStory(kind, known);
  };
  const whole = kinds.all().filter((kind) => (hasOwnTemplate(kind) && readingsOf(kind, text)[0]) || isKnown(kind));
  // Without its tenants a template fits much, so it must have a word that the others leave unexplained.
  const isShortFit = (kind: Kind) =>
    hasOwnTemplate(kind) && whole.every((other) => hasOtherWord(kind, other)) && sentenceReadings(kind, text)[0];
  const fits = kinds.all().filter((kind) => whole.includes(kind) || isShortFit(kind));
  const best = fits.filter((kind) => !fits.some((other) => other !== kind && explainsMore(other, kind)));
  if (best[0] && best.length === 1) {
    if (!isKnown(best[0])) refuseNearMiss(text, best[0], kinds, naming);
    return best[0];
  }
  if (fits.length > 1) {
    const names = (best.length > 0 ? best : fits).map(({ name }) => name);
    throw new BadChildIdentifierError(
      `"${text}" fits several kinds: ${names.join(", ")}. Name one, as in ${naming(String(names[0]))}.`,
    );
  }
  const open = kinds.all().filter(({ template, generations }) => !template && generations.length === 1);
  if (!ownNaming && open[0] && open.length === 1 && !kinds.all().some((kind) => nearlyFits(kind, text))) return open[0];
  throw noFit(text, kinds.all(), naming);
}

/**
 * "Billy's Upvote for Joe's Comment on …" also reads as a comment by "Billy's Upvote for Joe",
 * but the vote's reading holds a comment and more. Likewise an `admin` Scott is the `user` Scott.
 */
function explainsMore(one: Kind, other: Kind): boolean {
  const holds = (outer: Kind, inner: Kind) => inner.template !== undefined && reachable(outer).includes(inner);
  if (one.lineage.includes(other.name)) return one.template?.text === other.template?.text;
  return holds(one, other) && !holds(other, one);
}

function hasOwnTemplate(kind: Kind): boolean {
  return kind.generations.at(-1)?.options.identifier !== undefined;
}

function hasOtherWord(kind: Kind, other: Kind): boolean {
  const theirs = reachable(other).flatMap(({ template }) => template?.words ?? []);
  return other.template !== undefined && (kind.template?.words.some((word) => !theirs.includes(word)) ?? false);
}

/** How much of a sentence its template settles: its words, and its slots that take only some values. */
function precision(kind: Kind): number {
  return reachable(kind).flatMap(({ template, slots }) => [
    ...(template?.words ?? []),
    ...slots.filter(({ accept }) => accept),
  ]).length;
}

/** A loose template takes `Ada at North as Tuter` as Ada at "North as Tuter", where a seat was meant. */
function refuseNearMiss(text: string, loose: Kind, kinds: Kinds, naming: (kind: string) => string): void {
  for (const kind of kinds.all().filter((one) => hasOwnTemplate(one) && precision(one) > precision(loose))) {
    // "in" is no slip for "on", unless a value bears the reading out.
    const isTyped = kind.slots.some(({ accept }) => accept);
    const isNear = (word: string, meant: string) =>
      (meant.length > 3 || isTyped) && (isOneSlipFrom(word, meant) || (meant.length > 7 && distance(word, meant) < 3));
    const corrected = sentenceReadings(kind, text)[0] ? undefined : correctSpelling(kind, text, isNear);
    if (corrected)
      throw new BadChildIdentifierError(
        `"${text}" nearly fits the ${kind.name} template "${kind.template?.text}". Did you mean "${corrected}"? If you mean a ${loose.name}, name the kind, as in ${naming(loose.name)}.`,
      );
  }
}

/** Short words such as "on" are too common in names to show that a template was meant. */
function nearlyFits(kind: Kind, text: string): boolean {
  const telling = kind.template?.words.filter((word) => word.length > 3) ?? [];
  const isMentioned = wordsIn(text).some((word) => telling.some((own) => own.toLowerCase() === word.toLowerCase()));
  return kind.template !== undefined && (isMentioned || correctSpelling(kind, text) !== undefined);
}

function noFit(text: string, kinds: readonly Kind[], naming: (kind: string) => string): BadChildIdentifierError {
  const templated = kinds.filter(({ template }) => template);
  const plain = kinds.filter(({ template }) => !template).map(({ name }) => name);
  const corrected = templated.map((kind) => correctSpelling(kind, text)).find(Boolean);
  return new BadChildIdentifierError(
    [
      `"${text}" fits no template, canned name or name in this story.${corrected ? ` Did you mean "${corrected}"?` : ""}`,
      ...templated.map((kind) => `  ${kind.name}: ${kind.template?.text}`),
      ...(plain.length > 0
        ? [`  with any name: ${plain.slice(0, 30).join(", ")}${plain.length > 30 ? ", …" : ""}`]
        : []),
      `Follow a template, or name the kind, as in ${naming(plain.includes("user") ? "user" : String(plain[0] ?? kinds[0]?.name))}.`,
    ].join("\n"),
  );
}
