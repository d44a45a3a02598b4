import { foldedName, tokensOf } from "../../../support/sql-text.js";
import type { Trigger } from "../catalog.js";

/** The tables that a trigger writes to, in lower case. */
export function targetsOf({ sql }: Trigger): string[] {
  return partsOf(sql).statements.flatMap((statement) => targetOf(statement) ?? []);
}

/** The trigger with only its writes to these tables, if it has any. */
export function reducedTo({ sql }: Trigger, tables: readonly string[]): string | undefined {
  const { head, statements } = partsOf(sql);
  const kept = statements.filter((statement) => tables.some((table) => table.toLowerCase() === targetOf(statement)));
  return kept.length > 0 ? `${head} ${kept.map((statement) => `${statement.join("")};`).join(" ")} END` : undefined;
}

function partsOf(sql: string): { head: string; statements: string[][] } {
  const tokens = tokensOf(sql);
  const body = tokens.findIndex((token, index) => /^begin$/i.test(token) && tokens[index - 1] !== ".") + 1;
  const statements: string[][] = [[]];
  for (const token of tokens.slice(body)) {
    if (token === ";") statements.push([]);
    else statements.at(-1)?.push(token);
  }
  return { head: tokens.slice(0, body).join(""), statements: statements.slice(0, -1) };
}

function targetOf(statement: readonly string[]): string | undefined {
  const [verb = "", ...rest] = statement.filter((token) => token.trim());
  if (!/^(insert|replace|update|delete)$/i.test(verb)) return undefined;
  return rest.filter((word) => !/^(or|rollback|abort|replace|fail|ignore|into|from)$/i.test(word)).map(foldedName)[0];
}
