import { backtickName } from "./sql.js";

// information_schema gives a trigger's body without its escapes, so definitions come from SHOW CREATE.

/** A trigger as `SHOW CREATE TRIGGER` gives it, with its parts from information_schema. */
export interface TriggerText {
  readonly name: string;
  readonly tbl: string;
  readonly timing: string;
  readonly event: string;
  readonly mode: string;
  readonly statement: string;
}

const OTHER_TOKENS = String.raw`\x60(?:[^\x60]|\x60\x60)*\x60|(?:--\s|#)[^\n]*|/\*[\s\S]*?\*/|[\w$\u0080-\uffff]+|\s+|[\s\S]`;

function tokensOf(sql: string, mode: string): string[] {
  const text = (quote: string, hasEscapes: boolean) =>
    `${quote}(?:${hasEscapes ? String.raw`\\[\s\S]|[^${quote}\\]` : `[^${quote}]`}|${quote}${quote})*${quote}`;
  const hasEscapes = !mode.includes("NO_BACKSLASH_ESCAPES");
  const patterns = [text("'", hasEscapes), text('"', hasEscapes && !mode.includes("ANSI_QUOTES")), OTHER_TOKENS];
  return sql.match(new RegExp(patterns.join("|"), "g")) ?? [];
}

/** The same trigger for another database, under whoever creates it there. */
export function portableTrigger({ name, tbl, timing, event, mode, statement }: TriggerText): string {
  const tokens = tokensOf(statement, mode);
  const each = tokens.findIndex((token, index) => /^each$/i.test(token) && tokens[index - 1] !== ".");
  const row = tokens.findIndex((token, index) => index > each && /^row$/i.test(token));
  return `CREATE TRIGGER ${backtickName(name)} ${timing} ${event} ON ${backtickName(tbl)} FOR EACH ROW${tokens.slice(row + 1).join("")}`;
}

/** Takes `database` off the front of the names of its `objects`, so that a copy's triggers and views stay in the copy. */
export function withoutQualifier(sql: string, mode: string, database: string, objects: readonly string[]): string {
  const nameOf = (token = "") => {
    const isQuoted = token.startsWith("`") || (token.startsWith('"') && mode.includes("ANSI_QUOTES"));
    return isQuoted ? token.slice(1, -1).replaceAll(token.charAt(0).repeat(2), token.charAt(0)) : token;
  };
  const known = new Set(objects.map((name) => name.toLowerCase()));
  const tokens = tokensOf(sql, mode);
  const isQualifier = (index: number) =>
    nameOf(tokens[index]) === database &&
    tokens[index - 1] !== "." &&
    tokens[index + 1] === "." &&
    known.has(nameOf(tokens[index + 2]).toLowerCase());
  return tokens.filter((_, index) => !isQualifier(index) && !isQualifier(index - 1)).join("");
}
