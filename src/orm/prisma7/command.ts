import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { installedAt, readIfThere } from "../../support/workspace.js";

/** Beside Prisma 8, which has the name `prisma`, the command comes in this package. */
export const SECOND_COMMAND = "@prisma/prisma7";

/** The file in which our generator leaves what it has read, when we have started it ourselves. */
export const ANSWER = "reading.json";

/** The folder of Prisma's command. */
export function commandIn(root: string): string | undefined {
  return installedAt("prisma", installedAt(SECOND_COMMAND, root) ?? root);
}

/** In a folder of its own, it loads no config and no .env of the user's. `fault` is what it said if it failed. */
export function runCommand(
  command: string,
  args: readonly string[],
  files: Readonly<Record<string, string>>,
  variables: Readonly<Record<string, string>>,
): { readonly fault: string | undefined; readonly answer: string } {
  const folder = mkdtempSync(join(tmpdir(), "prisma-mother-schema-"));
  try {
    for (const [name, text] of Object.entries({ ...files, "package.json": "{}" }))
      writeFileSync(join(folder, name), text);
    const { status, stderr, error } = spawnSync(process.execPath, [join(command, "build/index.js"), ...args], {
      cwd: folder,
      env: { ...process.env, CHECKPOINT_DISABLE: "1", ...variables },
      encoding: "utf8",
      timeout: 300_000,
    });
    const fault = status === 0 ? undefined : stripVTControlCharacters(error?.message ?? stderr).trim();
    return { fault, answer: readIfThere(join(folder, ANSWER)) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
