import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { Reference } from "../attributes/fields.js";
import type { Catalog } from "../builder/catalog.js";
import type { Kind } from "../builder/kind.js";
import type { Internals } from "../mother/internals.js";
import { describe } from "../mother/log.js";
import { Namer } from "../plan/name/names.js";
import type { Outcome } from "../plan/node.js";
import { play } from "../story/scenario.js";
import { isScript, type Script } from "../story/script.js";
import { elapsed } from "../support/clock.js";
import { groupBy } from "../support/objects.js";
import { table } from "../support/table.js";
import { notice } from "../support/words.js";
import { shown } from "../support/workspace.js";
import { CommandError, print } from "./output.js";
import { loadModule } from "./project.js";
import { readSeedFile, type SeedFile, type SeedItem } from "./seed-file.js";
import { seedItems } from "./seed-items.js";

const PROGRESS_PAUSE = 5000;

export async function seed(mother: Internals, files: readonly string[]): Promise<void> {
  const { core, scope } = mother;
  // Everything is read, and every identifier parsed, before anything is written.
  const parts: (SeedFile | Script)[] =
    files.length === 0 ? [{ items: cannedChildren(core.catalog), isExact: false }] : [];
  for (const file of files) parts.push(...(await readPart(core.catalog, file)));
  const namer = new Namer(core.catalog.canned, (kind) => kind);
  for (const { kind, id } of parts.flatMap((part) => (isScript(part) ? [] : part.items)))
    if (id !== undefined && !(id instanceof Reference)) namer.name(kind, id);

  const seen = new Map<string, { kind: string; outcome: Outcome }>();
  const showProgress = progressLine();
  core.log.watch(({ met }) => {
    for (const node of met) {
      const id = describe(node);
      if ((seen.get(id)?.outcome ?? "found") === "found")
        seen.set(id, { kind: node.kind.name, outcome: node.outcome ?? "found" });
    }
    showProgress(`Seeding: ${seen.size} done`);
  });
  showProgress("Seeding");
  try {
    for (const part of parts) await (isScript(part) ? play(core, scope, part) : seedItems(core, scope, part));
  } finally {
    showProgress("");
  }

  if (seen.size === 0)
    return print(
      files.length === 0
        ? `There are no canned children in ${shown(core.catalog.canned.folder.path)}.`
        : "There was nothing to seed.",
    );
  const outcomes = (["made", "found", "updated"] as const).filter(
    (outcome) => outcome !== "updated" || [...seen.values()].some((one) => one.outcome === outcome),
  );
  const rows = [...groupBy(seen.values(), ({ kind }) => kind)].map(([kind, all]) => [
    kind,
    ...outcomes.map((outcome) => all.filter((one) => one.outcome === outcome).length),
  ]);
  print(table([["kind", ...outcomes], ...rows]));
}

/** One line that a terminal rewrites. In a log, a line every few seconds, so that a short run prints none. */
function progressLine(): (text: string) => void {
  let last = elapsed();
  return (text) => {
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
    else if (text && elapsed() - last > PROGRESS_PAUSE) {
      last = elapsed();
      process.stderr.write(`${text}\n`);
    }
  };
}

async function readPart(catalog: Catalog, file: string): Promise<(SeedFile | Script)[]> {
  if (!existsSync(file))
    throw new CommandError(`There is no file ${file}. Give a YAML file, or a module that exports a scenario.`);
  if (!/\.[cm]?[jt]sx?$/.test(file)) return [readSeedFile(catalog, resolve(file))];
  const exports = await loadModule(resolve(file));
  const scripts = isScript(exports.default) ? [exports.default] : Object.values(exports).filter(isScript);
  if (scripts.length > 0) return scripts;
  throw new CommandError(`${file} exports no scenario. Add: export default scenario(async (story) => { … });`);
}

/** Parents first, so that a canned post's author is a canned user rather than an imagined one. */
function cannedChildren({ kinds, canned }: Catalog): SeedItem[] {
  for (const file of canned.folder.strays()) notice(`no kind reads ${file}, so it is not seeded.`);
  const visited = new Set<Kind>();
  const visit = (kind: Kind): SeedItem[] => {
    if (visited.size === visited.add(kind).size) return [];
    const parents = [...(kind.model?.relations.values() ?? [])]
      .filter(({ required }) => required)
      .flatMap((relation) => visit(kind.related(relation)));
    return [
      ...parents,
      ...[...(canned.ownFile(kind.name)?.children.values() ?? [])].map(({ text }) => ({ kind, id: text })),
    ];
  };
  return kinds.all().flatMap(visit);
}
