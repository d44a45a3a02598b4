import { existsSync, readFileSync } from "node:fs";
import { dirname, extname, join, resolve } from "node:path";
import { blocksOf, textAfter } from "../../schema/blocks.js";
import { specifier } from "../../support/workspace.js";

export interface ClientGenerator {
  readonly provider: string;
  /** Absolute. Without one, `prisma-client-js` generates into `@prisma/client`. */
  readonly output: string | undefined;
  readonly importFileExtension?: string | undefined;
  readonly generatedFileExtension?: string | undefined;
}

/** The generator block of the Prisma client, among a schema's files. */
export function findClientGenerator(files: readonly string[]): ClientGenerator | undefined {
  for (const file of files) {
    for (const block of blocksOf(readFileSync(file, "utf8"))) {
      const provider = block.keyword === "generator" ? textAfter(block, "provider") : undefined;
      if (provider !== "prisma-client" && provider !== "prisma-client-js") continue;
      const output = textAfter(block, "output");
      return {
        provider,
        output: output && resolve(dirname(file), output),
        importFileExtension: textAfter(block, "importFileExtension"),
        generatedFileExtension: textAfter(block, "generatedFileExtension"),
      };
    }
  }
  return undefined;
}

/** How a file in `folder` imports the client. */
export function clientSpecifier(client: ClientGenerator, folder: string, extension = importExtension(client)): string {
  if (!client.output) return "@prisma/client";
  const file = client.provider === "prisma-client" ? `client${extension}` : "index.js";
  return specifier(folder, join(client.output, file));
}

/** Prisma works out what the project's imports look like; its own files show the answer. */
export function importExtension(
  { output = "", importFileExtension, generatedFileExtension = "ts" }: ClientGenerator,
  otherwise = `.${generatedFileExtension.replace("t", "j")}`,
): string {
  const file = join(output, `client.${generatedFileExtension}`);
  const own = existsSync(file) ? /from ["'](\.\/enums[^"']*)["']/.exec(readFileSync(file, "utf8"))?.[1] : undefined;
  if (own) return extname(own);
  return importFileExtension === undefined ? otherwise : importFileExtension && `.${importFileExtension}`;
}
