/** A block of a Prisma schema, without its comments. */
export interface Block {
  readonly keyword: string;
  readonly name: string;
  readonly lines: readonly string[];
}

/** Reads what the DMMF leaves out: views, ignored and unsupported fields, and other generators. */
export function blocksOf(schema: string): Block[] {
  const blocks: Block[] = [];
  let lines: string[] | undefined;
  for (const line of withoutComments(schema)
    .split(/\r?\n/)
    .map((text) => text.trim())) {
    const [, keyword, name] = lines ? [] : (/^(\w+)\s+([^\s{]+)\s*\{/.exec(line) ?? []);
    if (keyword && name) {
      lines = [];
      blocks.push({ keyword, name, lines });
    } else if (line && line !== "}") lines?.push(line);
    if (withoutStrings(line).endsWith("}")) lines = undefined;
  }
  return blocks;
}

function withoutComments(schema: string): string {
  return schema.replace(/("(?:[^"\\\n]|\\.)*")|\/\/.*|\/\*[\s\S]*?\*\//g, (_, text = "") => text);
}

export function withoutStrings(line: string): string {
  return line.replace(/"(?:[^"\\]|\\.)*"/g, '""');
}

/** The text after `opening` in a block, as in `@@map("…")` or `output = "…"`. */
export function textAfter({ lines }: Block, opening: string): string | undefined {
  const pattern = new RegExp(`^${opening}\\s*[(=]\\s*(?:name\\s*:\\s*)?("(?:[^"\\\\]|\\\\.)*")`);
  const quoted = lines.map((line) => pattern.exec(line)?.[1]).find(Boolean);
  return quoted && JSON.parse(quoted);
}
