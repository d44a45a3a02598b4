export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function backtickName(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

/** For PostgreSQL statements that take no parameters. Reads the same whatever `standard_conforming_strings` is. */
export function escapedLiteral(text: string): string {
  return `E'${text.replaceAll("\\", "\\\\").replaceAll("'", "''")}'`;
}
