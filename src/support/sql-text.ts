/** How one database's SQL differs from the standard's in what makes a token. */
interface Syntax {
  /** The quotes inside which a backslash escapes. */
  readonly escapesIn?: string;
  /** `#` begins a comment, `--` does only before a space, and brackets quote nothing. */
  readonly isMysql?: boolean;
}

/** A statement's words, quoted texts, comments and other characters. Joined, they give it back. */
export function exactTokensOf(sql: string, { escapesIn = "", isMysql = false }: Syntax = {}): string[] {
  const quoted = (quote: string) =>
    `${quote}(?:${escapesIn.includes(quote) ? String.raw`\\[\s\S]|[^${quote}\\]` : `[^${quote}]`}|${quote}${quote})*${quote}`;
  const own = isMysql ? String.raw`(?:--\s|#)[^\n]*` : String.raw`\[[^\]]*\]|--[^\n]*`;
  const others = String.raw`/\*[\s\S]*?\*/|[\w$\u0080-\uffff]+|[\s\S]`;
  return sql.match(new RegExp([...[`"`, "'", "`"].map(quoted), own, others].join("|"), "g")) ?? [];
}

/** With a space for each comment. */
export function tokensOf(sql: string): string[] {
  return exactTokensOf(sql).map((token) => (/^(--|\/\*)/.test(token) ? " " : token));
}

/** What a token says, without its quotes. */
export function unquoted(token: string): string {
  const quote = /^["'`[]/.exec(token)?.[0];
  return quote ? token.slice(1, -1).replaceAll(quote + quote, quote) : token;
}

/** The name that a token stands for, in lower case, as SQLite compares names. */
export function foldedName(token: string): string {
  return unquoted(token).toLowerCase();
}

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
