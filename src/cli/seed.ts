import { mapAll, throwAll } from "../attributes/faults.js";
import { fault } from "../attributes/tree.js";
import type { Catalog } from "../builder/catalog.js";
import type { Kind } from "../builder/kind.js";
import type { Internals } from "../mother/internals.js";
import { describe } from "../mother/log.js";
import { findExactly } from "../plan/find/row-index.js";
import type { Outcome } from "../plan/node.js";
import type { SeedItem } from "../seed/item.js";
import { listingOf, readSeed, type SeedPart, writeSeed } from "../seed/seed.js";
import { runReading } from "../story/call.js";
import { isScript } from "../story/script.js";
import { getOrCreate, groupBy } from "../support/objects.js";
import { table } from "../support/table.js";
import { counted, notice, showFields } from "../support/words.js";
import { shown } from "../support/workspace.js";
import { print } from "./output.js";
import { progressLine } from "./progress.js";
import { loadModule } from "./project.js";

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
  const counts = new Map<string, Record<Outcome, number>>();
  const seen = new Map<string, Outcome>();
  const showProgress = progressLine();
  let done = 0;
  const tally = (kind: string, outcome: Outcome, step = 1) => {
    getOrCreate(counts, kind, () => ({ made: 0, found: 0, updated: 0 }))[outcome] += step;
    done += step;
  };
  core.log.watch(({ met }) => {
    for (const node of met) {
      const [id, outcome = "found"] = [describe(node), node.outcome];
      const earlier = seen.get(id);
      if (earlier && (earlier !== "found" || outcome === "found")) continue;
      if (earlier) tally(node.kind.name, earlier, -1);
      tally(node.kind.name, outcome);
      seen.set(id, outcome);
    }
    showProgress(`Seeding: ${done} done`);
  });
  showProgress("Seeding");
  try {
    await writeSeed(core, scope, parts, (kind, outcome) => {
      tally(kind, outcome);
      if (done % 1000 === 0) showProgress(`Seeding: ${done} done`);
    });
  } finally {
    core.log.watch(undefined);
    showProgress("");
  }
  const outcomes = (["made", "found", "updated"] as const).filter(
    (outcome) => outcome !== "updated" || [...counts.values()].some(({ updated }) => updated > 0),
  );
  const rows = [...counts].map(([kind, own]) => [kind, ...outcomes.map((outcome) => own[outcome])]);
  return rows.length > 0 ? table([["kind", ...outcomes], ...rows]) : undefined;
}

/** Gives the table of what the files list, once each foreign key in them is known to lead somewhere. */
async function rehearse({ core, scope }: Internals, parts: readonly SeedPart[]): Promise<string | undefined> {
  const items = parts.flatMap((part) => ("order" in part ? part.order.placed.map(({ item }) => item) : []));
  const exported = parts.flatMap((part) => ("tables" in part ? part.tables : []));
  const scripts = parts.filter(isScript);
  // A row that is listed without its id may still get the one that is asked for.
  const mayBeMade = new Set([
    ...exported.map(({ model }) => model),
    ...items.flatMap(({ kind: { model }, attributes = {} }) =>
      model?.identity.every(({ name }) => name in attributes) ? [] : model,
    ),
  ]);
  const strays = parts.flatMap((part) => ("directory" in part && scripts.length === 0 ? part.directory.strays : []));
  const sought = strays.filter(({ model }) => !mayBeMade.has(model));
  const found = sought.length > 0 ? await runReading(core, scope, () => findExactly(sought)) : [];
  throwAll(
    sought
      .filter((_, index) => found[index]?.length === 0)
      .map((one) =>
        fault(one, [], `no ${one.model.kind} has ${showFields(one.key)}, in the files or in the database.`),
      ),
  );
  const kinds = [
    ...items.map(({ kind }) => kind.name),
    ...exported.flatMap(({ model, rows }) => rows.map(() => model.kind)),
  ];
  const rows = [...groupBy(kinds, (kind) => kind)].map(([kind, all]) => [kind, all.length]);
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
