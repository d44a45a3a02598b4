const TOKEN = /"(?:[^"]|"")*"|'(?:[^']|'')*'|`[^`]*`|\[[^\]]*\]|--[^\n]*|\/\*[\s\S]*?\*\/|[\w$\u0080-\uffff]+|[\s\S]/g;

/** A statement's words, quoted texts and other characters, with a space for each comment. */
export function tokensOf(sql: string): string[] {
  return (sql.match(TOKEN) ?? []).map((token) => (/^(--|\/\*)/.test(token) ? " " : token));
}

/** The name that a token stands for, in lower case, as SQLite compares names. */
export function nameOf(token: string): string {
  const quote = /^["'`[]/.exec(token)?.[0];
  return (quote ? token.slice(1, -1).replaceAll(quote + quote, quote) : token).toLowerCase();
}
