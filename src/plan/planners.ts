import type { Catalog } from "../builder/catalog.js";
import { Characters } from "./characters.js";
import { Dependents } from "./dependents.js";
import { Drafter } from "./drafter.js";
import { Finder } from "./finder.js";
import { Graph } from "./graph.js";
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
import { UniqueValues } from "./unique-values.js";
import { Updater } from "./updater.js";

export type Planners = ReturnType<typeof plannersFor>;

/** Wires up the parts of one call's planner. Each is given only those before it that it needs. */
export function plannersFor(catalog: Catalog, state: StoryState, conditions: Conditions) {
  const { mode } = conditions;
  const notices = new Set<string>();
  const rows = new RowIndex();
  const outbox = new Outbox(rows, state, conditions);
  const characters = new Characters(catalog.kinds, state, rows);
  const graph = new Graph(new Namer(catalog.canned, (kind) => characters.cast(kind)), catalog.canned, rows);
  const finder = new Finder(catalog.canned, state, rows, outbox, mode);
  const uniques = new UniqueValues(catalog.rules, rows, outbox, conditions.precautions);
  const drafter = new Drafter(catalog, state, conditions, rows, outbox, uniques);
  const saver = new Saver({ state, mode, rows, outbox, finder, drafter, uniques });
  // An object's relatives are objects too, so these two lead back to the last part.
  const source: ObjectSource = {
    child: (node, overrides) => objects.child(node, overrides),
    imagine: (kind, overrides, askedBy) => objects.imagine(kind, overrides, askedBy),
  };
  const relatives = new Relatives({ mode, objects: source, graph, rows, outbox, finder, characters, notices });
  const parents = new Parents({ objects: source, rows, outbox, characters, relatives, uniques });
  const updater = new Updater({ graph, outbox, finder, relatives });
  const dependents = new Dependents({ mode, rows, outbox, characters, relatives, updater });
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
    notices,
  });
  return { notices, rows, outbox, characters, graph, finder, drafter, saver, relatives, objects };
}
