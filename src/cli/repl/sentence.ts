import type { Kind } from "../../builder/kind.js";
import { readingsOf } from "../../identifier/parser.js";
import { normalize, unquote } from "../../identifier/text.js";
import type { Internals } from "../../mother/internals.js";
import type { Wanted } from "../../plan/request.js";
import { kindOf } from "../../plan/story-state.js";
import { type Evaluator, isValid } from "./evaluate.js";

/** Code often quotes a sentence, and would then fit its template. */
const OPENS_LIKE_CODE =
  /^(?:(?:await|const|let|var|for|if|while|try|function|async|class|new|typeof|void|throw|import)\b|[\w$.]+\s*[-+]?=|[\w$]+(?:\??\.[\w$]+)*[([]|[([{`]|\/[/*])/;

export function looksLikeCode(line: string): boolean {
  return OPENS_LIKE_CODE.test(line);
}

/** The child that a line names, or nothing if the line is JavaScript. */
export async function readSentence(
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
