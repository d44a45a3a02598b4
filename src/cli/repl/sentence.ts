import type { Kind } from "../../builder/kind.js";
import { readingsOf } from "../../identifier/parser.js";
import { normalize, unquote } from "../../identifier/text.js";
import type { Internals } from "../../mother/internals.js";
import type { Wanted } from "../../plan/request.js";
import { kindOf } from "../../plan/story-state.js";
import { messageOf } from "../../support/words.js";
import { CommandError } from "../output.js";
import { type Evaluator, isValid } from "./evaluate.js";

/** Code often quotes a sentence, and would then fit its template. */
const OPENS_LIKE_CODE =
  /^(?:(?:await|const|let|var|for|if|while|try|function|async|class|new|typeof|void|throw|import)\b|[\w$.]+\s*[-+]?=|[\w$]+(?:\??\.[\w$]+)*[([]|[([{`]|\/[/*])/;

export function looksLikeCode(line: string): boolean {
  return OPENS_LIKE_CODE.test(line);
}

/** The child that a line names, with the attributes in braces after it. Nothing if the line is JavaScript. */
export async function readSentence(line: string, mother: Internals, evaluator: Evaluator): Promise<Wanted | undefined> {
  const { kinds } = mother.core.catalog;
  const isCode = isValid(line) || (looksLikeCode(line) && !kinds.has(line.split(/\s/, 1)[0] ?? ""));
  const brace = isCode ? -1 : withoutQuoted(line).indexOf("{");
  const words = brace < 0 ? line : line.slice(0, brace).replace(/[\s,]+$/, "");
  const wanted =
    brace > 0 && kinds.has(words)
      ? { kind: kinds.get(words), id: undefined }
      : await readWords(words, mother, evaluator);
  if (!wanted?.kind) return wanted;
  const advice = `Attributes go in braces at the end, as in user Zed { city: "Bern" }. If this is all a name, put quotes around it.`;
  const field = /(?<![^\s,([])-{0,2}([\w$]+)\s*[:=]|\}/g;
  const stray = [...withoutQuoted(words).matchAll(field)].find(
    ([, name]) => !name || (wanted.kind?.model && wanted.kind.hasField(name)),
  );
  if (stray) throw new CommandError(`"${stray[0]}" would become part of the name. ${advice}`);
  if (brace < 0) return wanted;
  const attributes = await evaluator.run(`(${line.slice(brace).replace(/;$/, "")})`).catch((error) => {
    throw new CommandError(`${line.slice(brace)} is no JavaScript object: ${messageOf(error)}. ${advice}`);
  });
  return { ...wanted, attributes };
}

/** Of the same length, with nothing inside its double quotes. */
function withoutQuoted(line: string): string {
  return line.replace(/"(?:[^"]|"")*"/g, (quoted) => '"'.repeat(quoted.length));
}

async function readWords(
  line: string,
  { core, innermost }: Internals,
  evaluator: Evaluator,
): Promise<Wanted | undefined> {
  const [, first = "", rest = ""] = /^(\S+)\s+([^=].*)$/.exec(line) ?? [];
  const isCode = isValid(line);
  if (core.catalog.kinds.has(first) && !isCode) return withKind(core.catalog.kinds.get(first), line, rest);
  if (looksLikeCode(line)) return undefined;
  const name = /^[\p{L}_$][\p{L}\p{N}_$]*/u.exec(line)?.[0];
  if (isCode && (!name || (await evaluator.isDefined(name)))) return undefined;
  try {
    return {
      id: line,
      kind: kindOf(line, core.catalog, innermost.state, (kind) => `\`${kind} ${line}\``),
    };
  } catch (error) {
    if (isCode && !/^\p{Lu}[\p{L} ]*$/u.test(line)) return undefined;
    throw error;
  }
}

/** In `post about Birds` the kind is also the template's first word. */
function withKind(kind: Kind, line: string, rest: string): Wanted {
  if (!kind.template) return { kind, id: unquote(rest) ?? rest };
  return { kind, id: kind.template.literals[0] && readingsOf(kind, normalize(line)).length > 0 ? line : rest };
}
