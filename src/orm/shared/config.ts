import { join } from "node:path";
import { withoutComments } from "../../support/source-text.js";
import { readIfThere } from "../../support/workspace.js";

// A config is read and not run, because running it may need the app's secrets.

export interface Config {
  readonly file: string;
  readonly text: string;
}

/** In the order in which Prisma looks. */
const EXTENSIONS = ["js", "ts", "mjs", "cjs", "mts", "cts"];

/** The config of the command `name`, or else `file`. */
export function configIn(root: string, name: string, file?: string): Config | undefined {
  const stems = [`${name}.config`, `.config/${name}`];
  const files = file
    ? [file]
    : stems.flatMap((stem) => EXTENSIONS.map((extension) => join(root, `${stem}.${extension}`)));
  for (const path of files) {
    const text = readIfThere(path);
    if (text) return { file: path, text: withoutComments(text) };
  }
  return undefined;
}

/** From Prisma 8 on, a config names a contract in its section `orm`. */
export function isForContract({ text }: Config): boolean {
  return /\bdefinePrismaConfig\b|["']@prisma\/orm-/.test(text);
}
