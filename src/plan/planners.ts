import type { Catalog } from "../builder/catalog.js";
import { Characters } from "./characters.js";
import { CheckSolver } from "./checks.js";
import { Dependents } from "./dependents.js";
import { Drafter } from "./drafter.js";
import { ExistingRows } from "./existing-rows.js";
import { Finder } from "./finder.js";
import { Graph } from "./graph.js";
import { Locator } from "./locator.js";
import { Namer } from "./names.js";
import { ObjectPlanner } from "./objects.js";
import { Outbox } from "./outbox.js";
import type { ObjectSource } from "./overrides.js";
import { Parents } from "./parents.js";
import { Relatives } from "./relatives.js";
import type { Conditions } from "./request.js";
import { RowIndex } from "./row-index.js";
import { Saver } from "./saver.js";
import type { StoryState } from "./story-state.js";
import { TenantReader } from "./tenant-of.js";
import { TenantChooser } from "./tenants.js";
import { TruthChecker } from "./truth.js";
import { UniqueValues } from "./unique-values.js";
import { Updater } from "./updater.js";

export type Planners = ReturnType<typeof plannersFor>;

/** Wires up the parts of one call's planner. Each is given only those before it that it needs. */
export function plannersFor(catalog: Catalog, state: StoryState, conditions: Conditions) {
  const { mode, precautions, unwrap } = conditions;
  const notices = new Set<string>();
  const rows = new RowIndex();
  const reader = new TenantReader(catalog.kinds, state, rows);
  const outbox = new Outbox(rows, state, conditions, reader);
  const characters = new Characters(catalog.kinds, state, rows);
  const graph = new Graph(new Namer(catalog.canned, (kind) => characters.cast(kind)), catalog.canned, rows);
  const existing = new ExistingRows(rows, reader);
  const finder = new Finder(catalog.canned, state, rows, outbox, mode, graph, reader, existing);
  const uniques = new UniqueValues(catalog.rules, rows, outbox, precautions);
  const drafter = new Drafter(catalog, state, conditions, rows, outbox, uniques);
  const saver = new Saver({ state, mode, unwrap, precautions, rows, outbox, finder, drafter, uniques });
  // An object's relatives are objects too, so these lead back to the last part.
  const source: ObjectSource = {
    child: (node, overrides) => objects.child(node, overrides),
    locate: (node, overrides) => objects.locate(node, overrides),
    imagine: (kind, overrides, askedBy) => objects.imagine(kind, overrides, askedBy),
  };
  const relatives = new Relatives({
    mode,
    rules: catalog.rules,
    objects: source,
    graph,
    rows,
    outbox,
    finder,
    characters,
    notices,
  });
  const parents = new Parents({
    objects: source,
    existing,
    precautions,
    reader,
    rows,
    outbox,
    characters,
    relatives,
    uniques,
  });
  const updater = new Updater({ objects: source, reader, graph, outbox, finder, relatives });
  const dependents = new Dependents({ objects: source, mode, rows, outbox, characters, relatives, updater });
  const chooser = new TenantChooser({
    canned: catalog.canned,
    state,
    objects: source,
    graph,
    rows,
    outbox,
    characters,
    reader,
  });
  const locator = new Locator({ state, graph, outbox, finder, reader, chooser, parents });
  const truth = new TruthChecker({ canned: catalog.canned, graph, outbox, relatives });
  const objects: ObjectPlanner = new ObjectPlanner({
    state,
    rows,
    outbox,
    finder,
    characters,
    drafter,
    parents,
    saver,
    updater,
    dependents,
    locator,
    truth,
    mode,
    existing,
    relatives,
    solver: new CheckSolver(conditions, uniques),
    notices,
  });
  return { notices, rows, outbox, characters, graph, finder, drafter, saver, relatives, existing, objects };
}
