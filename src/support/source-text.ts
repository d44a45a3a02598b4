/** JavaScript or TypeScript, for code that searches it rather than runs it. */
export function withoutComments(source: string): string {
  return source.replace(
    /("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`[^`]*`)|\/\/.*|\/\*[\s\S]*?\*\//g,
    (_, text = "") => text,
  );
}

/** The path that a config gives an option: a text, or the texts in a call such as `path.join(__dirname, "prisma")`. */
export function pathAfter(source: string, option: string): string | undefined {
  const pattern = new RegExp(`\\b${option}["']?\\s*:\\s*(["'\`][^"'\`]+["'\`]|[\\w.]+\\([^)]*\\))`);
  const written = pattern.exec(source)?.[1] ?? "";
  return [...written.matchAll(/["'`]([^"'`]+)["'`]/g)].map(([, part]) => part).join("/") || undefined;
}

/** The environment variable from which a config takes an option. */
export function variableAfter(source: string, option: string): string | undefined {
  return new RegExp(`\\b${option}\\s*:[^,}]*?env(?:\\(\\s*["']|\\[["']|\\.)(\\w+)`).exec(source)?.[1];
}
