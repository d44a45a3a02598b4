import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseEnv } from "node:util";

/** The variables of a folder's `.env`, with `${NAME}` filled in as Prisma's guides write it. */
export function readDotEnv(folder: string): Record<string, string> {
  const path = join(folder, ".env");
  if (!existsSync(path)) return {};
  const bytes = readFileSync(path);
  // PowerShell's `>` writes UTF-16.
  const text = bytes.toString(bytes[0] === 0xff ? "utf16le" : "utf8").replace(/^\uFEFF/, "");
  const values = parseEnv(text) as Record<string, string>;
  for (const [name, value] of Object.entries(values)) {
    values[name] = value.replace(
      /\$\{(\w+)\}/g,
      (whole, other: string) => process.env[other] ?? values[other] ?? whole,
    );
  }
  return values;
}
