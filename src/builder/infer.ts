import { BadChildIdentifierError } from "../errors.js";
import { correctSpelling, reachable } from "../identifier/parse.js";
import { readingsOf } from "../identifier/parser.js";
import { type Reading, wordsIn } from "../identifier/template.js";
import { cleanName } from "../identifier/text.js";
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
  const fits = kinds.all().filter((kind) => {
    const [reading] = kind.template ? readingsOf(kind, text) : [text];
    const hasOwnTemplate = kind.generations.at(-1)?.options.identifier !== undefined;
    if (reading !== undefined && hasOwnTemplate) return true;
    // Failing the template, the text may be the bare value of a known child.
    const known = reading ?? kind.slots.map((slot) => (kind.short && kind.isTenantSlot(slot) ? "" : text));
    return canned.ownFile(kind.name)?.children.has(caseBlind(known)) || isInStory(kind, known);
  });
  const best = fits.filter((kind) => !fits.some((other) => other !== kind && explainsMore(other, kind)));
  if (best[0] && best.length === 1) return best[0];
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
