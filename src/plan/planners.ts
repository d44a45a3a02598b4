import type { Catalog } from "../builder/catalog.js";
import { Agreer } from "./agree/agreer.js";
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
import { NamedParents } from "./relate/named-parents.js";
import { Parents } from "./relate/parents.js";
import { Picker } from "./relate/picker.js";
import { Relatives } from "./relate/relatives.js";
import { Supplier } from "./relate/supplier.js";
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
  const { kinds, canned, rules } = catalog;
  const notices = new Set<string>();
  const rows = new RowIndex();
  const ancestry = new Ancestry(kinds, state, rows);
  const agreer = new Agreer(ancestry);
  const outbox = new Outbox(rows, state, conditions, ancestry);
  const characters = new Characters(kinds, state, rows, ancestry);
  const graph = new Graph(new Namer(canned, (kind) => characters.cast(kind)), canned, rows);
  const existing = new ExistingRows(rows, ancestry);
  const finder = new Finder(canned, state, rows, outbox, mode, graph, ancestry, existing);
  const uniques = new UniqueValues(rules, rows, outbox, precautions);
  const solver = new CheckSolver(conditions, uniques);
  const drafter = new Drafter(catalog, state, conditions, rows, outbox, ancestry, uniques);
  const saver = new Saver({ state, mode, unwrap, precautions, rows, outbox, finder, drafter, uniques });
  // An object's relatives are objects too, so these lead back to the last part.
  const objects: ObjectSource = {
    child: (node, overrides) => planner.child(node, overrides),
    locate: (node, overrides) => planner.locate(node, overrides),
    imagine: (kind, overrides, askedBy) => planner.imagine(kind, overrides, askedBy),
  };
  const picker = new Picker({ objects, conditions, characters, state, rows, outbox, ancestry, agreer, uniques });
  const relatives = new Relatives({
    conditions,
    picker,
    rules,
    objects,
    graph,
    rows,
    outbox,
    finder,
    characters,
    notices,
  });
  const chooser = new TenantChooser({ canned, state, objects, graph, rows, outbox, characters, ancestry });
  const named = new NamedParents({ agreer, ancestry, characters, chooser, relatives });
  const supplier = new Supplier({
    objects,
    state,
    conditions,
    rows,
    existing,
    ancestry,
    agreer,
    chooser,
    characters,
    uniques,
  });
  const parents = new Parents({ conditions, rows, outbox, chooser, named, supplier, uniques });
  const updater = new Updater({ objects, ancestry, agreer, graph, outbox, finder, relatives });
  const dependents = new Dependents({
    objects,
    conditions,
    state,
    graph,
    picker,
    drafter,
    rows,
    outbox,
    characters,
    relatives,
    updater,
  });
  const locator = new Locator({ state, graph, outbox, finder, ancestry, chooser, supplier });
  const truth = new TruthChecker({ canned, graph, outbox, relatives });
  const steps = { notices, rows, outbox, characters, finder, drafter, saver, relatives, existing };
  const planner: ObjectPlanner = new ObjectPlanner({
    ...steps,
    state,
    mode,
    agreer,
    named,
    parents,
    updater,
    dependents,
    locator,
    truth,
    solver,
  });
  return { ...steps, graph, dependents, objects: planner };
}
