import type { Catalog } from "../builder/catalog.js";
import { Ancestry } from "./agree/ancestry.js";
import { TenantChooser } from "./agree/tenants.js";
import { ExistingRows } from "./find/existing-rows.js";
import { Finder } from "./find/finder.js";
import { RowIndex } from "./find/row-index.js";
import { TruthChecker } from "./find/truth.js";
import { Graph } from "./name/graph.js";
import { Locator } from "./name/locator.js";
import { Namer } from "./name/names.js";
import { ObjectPlanner } from "./objects.js";
import type { ObjectSource } from "./overrides.js";
import { Characters } from "./relate/characters.js";
import { Dependents } from "./relate/dependents.js";
import { Parents } from "./relate/parents.js";
import { Relatives } from "./relate/relatives.js";
import type { Conditions } from "./request.js";
import type { StoryState } from "./story-state.js";
import { CheckSolver } from "./values/checks.js";
import { Drafter } from "./values/drafter.js";
import { UniqueValues } from "./values/unique-values.js";
import { Outbox } from "./write/outbox.js";
import { Saver } from "./write/saver.js";
import { Updater } from "./write/updater.js";

export type Planners = ReturnType<typeof plannersFor>;

/** Wires up the parts of one call's planner. Each is given only those before it that it needs. */
export function plannersFor(catalog: Catalog, state: StoryState, conditions: Conditions) {
  const { mode, precautions, unwrap } = conditions;
  const notices = new Set<string>();
  const rows = new RowIndex();
  const ancestry = new Ancestry(catalog.kinds, state, rows);
  const outbox = new Outbox(rows, state, conditions, ancestry);
  const characters = new Characters(catalog.kinds, state, rows);
  const graph = new Graph(new Namer(catalog.canned, (kind) => characters.cast(kind)), catalog.canned, rows);
  const existing = new ExistingRows(rows, ancestry);
  const finder = new Finder(catalog.canned, state, rows, outbox, mode, graph, ancestry, existing);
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
    ancestry,
    rows,
    outbox,
    characters,
    relatives,
    uniques,
  });
  const updater = new Updater({ objects: source, ancestry, graph, outbox, finder, relatives });
  const dependents = new Dependents({ objects: source, mode, rows, outbox, characters, relatives, updater });
  const chooser = new TenantChooser({
    canned: catalog.canned,
    state,
    objects: source,
    graph,
    rows,
    outbox,
    characters,
    ancestry,
  });
  const locator = new Locator({ state, graph, outbox, finder, ancestry, chooser, parents });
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
