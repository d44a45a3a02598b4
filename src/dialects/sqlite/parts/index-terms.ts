import { tokensOf } from "../../../support/sql-text.js";

/** The indexed expressions and the condition of a CREATE INDEX statement. SQLite keeps them only as text. */
export function indexTerms(sql: string): { terms: string[]; condition: string | undefined } {
  const terms = [""];
  let rest: string | undefined;
  let depth = 0;
  for (const token of tokensOf(sql)) {
    if (rest !== undefined) rest += token;
    else if (token === ")" && --depth === 0) rest = "";
    else if (token === "," && depth === 1) terms.push("");
    else if (token === "(" ? depth++ > 0 : depth > 0) terms[terms.length - 1] += token;
  }
  return {
    terms: terms.map((term) => term.replace(/\s(ASC|DESC)\s*$/i, "")),
    condition: /^\s*WHERE\b([\s\S]*)/i.exec(rest ?? "")?.[1],
  };
}
