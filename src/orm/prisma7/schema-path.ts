import { existsSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { schemaFiles } from "../../schema/source.js";
import { pathAfter } from "../../support/source-text.js";
import { filesOf, manifestOf, readIfThere } from "../../support/workspace.js";
import { type Config, configIn, isForContract } from "../shared/config.js";

const textOf = (schema: string) => schemaFiles(schema).map(readIfThere).join("\n");

/** What the package's scripts give Prisma's command for an option. */
function inScripts(root: string, option: string): string | undefined {
  const scripts = Object.values(manifestOf(root).scripts ?? {}).join("\n");
  const path = new RegExp(`\\bprisma7?\\b[^\\n&|;]*--${option}[= ]["']?([^\\s"']+)`).exec(scripts)?.[1];
  return path && resolve(root, path);
}

export function prismaConfig(root: string): Config | undefined {
  const named = inScripts(root, "config");
  return [configIn(root, "prisma7"), configIn(root, "prisma"), named ? configIn(root, "", named) : undefined].find(
    (config) => config && !isForContract(config),
  );
}

export function configuredSchema(root: string): string | undefined {
  const config = prismaConfig(root);
  const named = config && pathAfter(config.text, "schema");
  const candidates = [
    ...(named ? [resolve(dirname(config.file), named), named] : []),
    manifestOf(root).prisma?.schema,
    ...["prisma/schema.prisma", "schema.prisma", "prisma/schema"].map((path) => join(root, path)),
  ];
  const usual = candidates.flatMap((path) => (path ? resolve(root, path) : [])).find((path) => existsSync(path));
  const scripted = inScripts(root, "schema");
  if (!scripted || !existsSync(scripted)) return usual;
  // A script may as well name a second schema, for another database.
  const isWhole = usual && !usual.startsWith(scripted + sep) && /^\s*model\s/m.test(textOf(usual));
  return isWhole ? usual : scripted;
}

export function anySchema(root: string): string | undefined {
  const found = filesOf(root).filter((file) => file.endsWith(".prisma") && /^\s*datasource\s/m.test(readIfThere(file)));
  return found.length === 1 ? found[0] : undefined;
}
