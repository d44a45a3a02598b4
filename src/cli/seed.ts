import { setImmediate } from "node:timers/promises";
import { mapAll } from "../attributes/faults.js";
import type { Catalog } from "../builder/catalog.js";
import type { Kind } from "../builder/kind.js";
import type { Internals } from "../mother/internals.js";
import { expectedCount } from "../plan/size.js";
import { type SeedItem, sizeOf } from "../seed/item.js";
import { contentsOf, listingOf, readSeed, type SeedPart, writeSeed } from "../seed/seed.js";
import { refuseStrayKeys } from "../seed/stray-keys.js";
import { isScript } from "../story/script.js";
import { groupBy } from "../support/objects.js";
import { table } from "../support/table.js";
import { counted, notice } from "../support/words.js";
import { shown } from "../support/workspace.js";
import { Interrupted, print } from "./output.js";
import { forecaster, progressLine } from "./progress.js";
import { loadModule } from "./project.js";
import { Tally } from "./tally.js";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

export async function seed(mother: Internals, paths: readonly string[], isDry = false): Promise<void> {
  const { catalog } = mother.core;
  const parts =
    paths.length > 0
      ? await readSeed(catalog, paths, loadModule)
      : [listingOf(catalog, [{ file: "", isExact: false, items: cannedChildren(catalog) }])];
  const nothing =
    paths.length > 0
      ? "There was nothing to seed."
      : `There are no canned children in ${shown(catalog.canned.folder.path)}.`;
  print((await (isDry ? rehearse(mother, parts) : write(mother, parts))) ?? nothing);
}

/** Gives the table of what was made and found. */
async function write({ core, scope }: Internals, parts: readonly SeedPart[]): Promise<string | undefined> {
  const tally = new Tally();
  const showProgress = progressLine();
  const forecast = forecaster(parts.some(isScript) ? 0 : rowsIn(parts));
  const stop = new AbortController();
  // A second interrupt finds no listener, and ends the process at once.
  const interrupt = () => {
    stop.abort(new Interrupted("The seed was interrupted at the end of a step."));
    showProgress("Stopping at the end of this step");
  };
  for (const name of SIGNALS) process.once(name, interrupt);
  scope.pause = async () => {
    // SQLite's driver never yields to the event loop, which is where signals arrive.
    await setImmediate();
    stop.signal.throwIfAborted();
  };
  core.log.watch(({ met }) => {
    for (const node of met) tally.addNode(node);
    showProgress(`Seeding: ${forecast(tally.total)}`);
  });
  showProgress("Seeding");
  try {
    await writeSeed(core, scope, parts, (kind, outcome) => {
      tally.add(kind, outcome);
      if (tally.total % 1000 === 0) showProgress(`Seeding: ${forecast(tally.total)}`);
    });
  } catch (error) {
    if (error instanceof Interrupted)
      error.message +=
        tally.total > 0 ? ` These rows were written, and stay:\n${tally.table()}` : " Nothing was written.";
    throw error;
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
    scope.pause = undefined;
    core.log.watch(undefined);
    showProgress("");
  }
  return tally.table();
}

function rowsIn(parts: readonly SeedPart[]): number {
  const { items, exported } = contentsOf(parts);
  return [...items.map((item) => sizeOf(item)), ...exported.map(({ rows }) => rows.length)].reduce(
    (sum, rows) => sum + rows,
    0,
  );
}

/** Gives the table of what the files list, once each foreign key in them is known to lead somewhere. */
async function rehearse({ core, scope }: Internals, parts: readonly SeedPart[]): Promise<string | undefined> {
  const { items, exported } = contentsOf(parts);
  const scripts = parts.filter(isScript);
  await refuseStrayKeys(core, scope, parts);
  const listed = [
    ...items.map(({ kind, count = 1 }) => ({ kind: kind.name, count: expectedCount(count) })),
    ...exported.map(({ model, rows }) => ({ kind: model.kind, count: rows.length })),
  ];
  const rows = [...groupBy(listed, ({ kind }) => kind)].map(([kind, all]) => [
    kind,
    Math.round(all.reduce((sum, { count }) => sum + count, 0)),
  ]);
  if (rows.length + scripts.length === 0) return undefined;
  const unplayed = scripts.length > 0 ? `${counted(scripts.length, "scenario")} would be played. ` : "";
  return `${table([["kind", "listed"], ...rows])}\n\n${unplayed}Nothing was written.`;
}

/** Parents first, so that a canned post's author is a canned user rather than an imagined one. */
function cannedChildren({ kinds, canned }: Catalog): SeedItem[] {
  for (const file of canned.folder.strays()) notice(`no kind reads ${file}, so it is not seeded.`);
  mapAll(kinds.names, (kind) => canned.ownFile(kind));
  const visited = new Set<Kind>();
  const visit = (kind: Kind): SeedItem[] => {
    if (visited.size === visited.add(kind).size) return [];
    const parents = [...(kind.model?.relations.values() ?? [])]
      .filter(({ required }) => required)
      .flatMap((relation) => visit(kind.related(relation)));
    return [
      ...parents,
      ...[...(canned.ownFile(kind.name)?.children.values() ?? [])].map(({ text, at }) => ({ kind, id: text, at })),
    ];
  };
  return kinds.all().flatMap(visit);
}
