import { exactTokensOf, unquoted } from "../../../support/sql-text.js";

// information_schema gives a trigger's body without its escapes, so definitions come from SHOW CREATE.

/** A trigger as `SHOW CREATE TRIGGER` gives it, with its parts from information_schema. */
interface TriggerText {
  readonly name: string;
  readonly tbl: string;
  readonly timing: string;
  readonly event: string;
  readonly mode: string;
  readonly statement: string;
}

export function backtickName(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

function tokensOf(sql: string, mode: string): string[] {
  const escapesIn = mode.includes("NO_BACKSLASH_ESCAPES") ? "" : mode.includes("ANSI_QUOTES") ? "'" : `'"`;
  return exactTokensOf(sql, { escapesIn, isMysql: true });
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
    return isQuoted ? unquoted(token) : token;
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
