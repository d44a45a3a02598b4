import { resolve } from "node:path";
import { mapAll, throwAll } from "../attributes/faults.js";
import type { Catalog } from "../builder/catalog.js";
import { BadAttributesError } from "../errors.js";
import { play } from "../story/scenario.js";
import type { Scope } from "../story/scope.js";
import { isScript, type Script } from "../story/script.js";
import type { Row } from "../support/objects.js";
import { shown } from "../support/workspace.js";
import { Directory } from "./directory.js";
import type { StoredTable } from "./exact/format.js";
import { loadTables, type Tally } from "./exact/load.js";
import { filesAt, isModule, readDataFile } from "./files.js";
import type { Section } from "./item.js";
import { ItemWriter, type Seeder } from "./items.js";
import { Order } from "./order.js";

/** The items of neighbouring files, which may refer to each other in any order. */
export interface Listing {
  readonly directory: Directory;
  readonly order: Order;
}

export type SeedPart = Listing | { readonly tables: readonly StoredTable[] } | Script;

/** Reads files and folders, and reports every fault of all of them. Nothing is written. */
export async function readSeed(
  catalog: Catalog,
  paths: readonly string[],
  loadModule: (path: string) => Promise<Row>,
): Promise<SeedPart[]> {
  const faults: BadAttributesError[] = [];
  const attempt = async <T>(read: () => T | Promise<T>): Promise<T | undefined> => {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof BadAttributesError)) throw error;
      return void faults.push(error);
    }
  };
  // A scenario sees what the files before it have made, and nothing later.
  const groups: { sections: Section[]; exports: SeedPart[]; scripts: Script[] }[] = [];
  for (const path of paths) {
    const files = (await attempt(() => filesAt(path))) ?? [];
    for (const file of files) {
      let group = groups.at(-1);
      if (!group || (group.scripts.length > 0 && !isModule(file))) {
        group = { sections: [], exports: [], scripts: [] };
        groups.push(group);
      }
      if (isModule(file))
        group.scripts.push(
          ...((await attempt(async () => scriptsIn(await loadModule(file), file, file !== resolve(path)))) ?? []),
        );
      else {
        const data = await attempt(() => readDataFile(catalog, file));
        if (data && "tables" in data) group.exports.push(data);
        else for (const section of data?.sections ?? []) group.sections.push(section);
      }
    }
  }
  const hasUnread = faults.length > 0;
  const parts = await attempt(() =>
    mapAll(groups, ({ sections, exports, scripts }) => [
      ...exports,
      listingOf(catalog, sections, hasUnread),
      ...scripts,
    ]),
  );
  throwAll(faults);
  return parts?.flat() ?? [];
}

/** If a file is unread, a label that seems to be missing may be in it. */
export function listingOf(catalog: Catalog, sections: readonly Section[], hasUnread = false): Listing {
  const directory = new Directory(catalog, sections, hasUnread);
  return { directory, order: new Order(sections, directory) };
}

/** A folder may also hold the modules that its scenarios import. */
function scriptsIn(exports: Row, file: string, mayHaveNone: boolean): Script[] {
  const scripts = isScript(exports.default) ? [exports.default] : Object.values(exports).filter(isScript);
  if (scripts.length > 0 || mayHaveNone) return scripts;
  throw new BadAttributesError(
    `${shown(file)} exports no scenario. Add: export default scenario(async (story) => { … });`,
  );
}

/** `tally` hears of an export's rows, which no call of the mother's reports. */
export async function writeSeed(
  seeder: Seeder,
  scope: Scope,
  parts: readonly SeedPart[],
  tally?: Tally,
): Promise<void> {
  for (const part of parts) {
    if (isScript(part)) await play(seeder, scope, part);
    else if ("tables" in part) await loadTables(seeder, scope, part.tables, tally);
    else await new ItemWriter(seeder, part.directory, part.order).write(scope);
  }
}

/** All that the parts list: items for the planner, and an export's tables. */
export function contentsOf(parts: readonly SeedPart[]) {
  return {
    items: parts.flatMap((part) => ("order" in part ? part.order.placed.map(({ item }) => item) : [])),
    exported: parts.flatMap((part) => ("tables" in part ? part.tables : [])),
  };
}
