import type { Unsaved } from "../ports/orm.js";
import { assertDefined, type Row } from "../support/objects.js";
import { rowForClient } from "../values/client-value.js";
import { Ref, resolved } from "./cell.js";
import type { RowIndex } from "./find/row-index.js";
import { Node } from "./node.js";
import type { ObjectPlanner } from "./objects.js";
import type { Overrides } from "./overrides.js";
import type { Characters } from "./relate/characters.js";
import { dependentRelations } from "./relate/dependents.js";
import type { Relatives } from "./relate/relatives.js";
import type { Plan } from "./round.js";
import type { Draft } from "./values/draft.js";
import type { Drafter } from "./values/drafter.js";
import type { Outbox } from "./write/outbox.js";

interface Parts {
  readonly objects: Pick<ObjectPlanner, "prepare">;
  readonly rows: RowIndex;
  readonly outbox: Outbox;
  readonly characters: Characters;
  readonly drafter: Drafter;
  readonly relatives: Relatives;
}

/** All that it takes to make an object, with its parents saved. */
export function* build(parts: Parts, node: Node, overrides: Overrides): Plan<Unsaved> {
  const [draft, values] = yield* valuesOf(parts, node, overrides);
  const { model } = node.kind;
  return { model, values, dependents: model ? yield* dependentsOf(parts, node, draft) : [] };
}

/** Scalar values, without the keys of the parents that were stubbed for attribute functions to read. */
export function* attributesFor(parts: Parts, node: Node, overrides: Overrides): Plan<Unsaved> {
  const [draft, values] = yield* valuesOf(parts, node, overrides);
  for (const { from } of node.parents.keys())
    for (const { name } of from) if (!(name in draft.sources)) delete values[name];
  return { model: undefined, values, dependents: [] };
}

function* valuesOf({ objects, drafter, outbox, rows }: Parts, node: Node, overrides: Overrides): Plan<[Draft, Row]> {
  node.isUnsaved = true;
  const draft = yield* objects.prepare(node, overrides);
  yield* outbox.flush();
  const values = yield* drafter.values(node, draft);
  for (const field in values) {
    values[field] = resolved(values[field]);
    if (values[field] instanceof Ref) delete values[field];
  }
  rows.reserve(node.kind.model, values);
  return [draft, { ...rowForClient(node.kind.model, values) }];
}

/** What needs the unsaved object's key is to be made with it. The rest is saved, and is to be linked. */
function* dependentsOf(parts: Parts, owner: Node, draft: Draft): Plan<Unsaved["dependents"]> {
  const dependents = [];
  for (const relation of dependentRelations(owner, draft)) {
    const [made, linked]: [Unsaved[], Row[]] = [[], []];
    for (const relative of yield* parts.relatives.readAll(owner, relation, draft.sources[relation.name], draft)) {
      if (relation.isManyToMany || relative.node || relative.pick) {
        const saved = yield* parts.relatives.reach(owner, relation, relative);
        yield* parts.outbox.flush();
        linked.push(assertDefined(saved.row));
        continue;
      }
      const node = new Node(parts.characters.cast(relative.kind));
      node.askedBy = { node: owner, field: relation.name, optional: true };
      const back = assertDefined(relation.back);
      const link = { relation: back, parent: owner };
      const unsaved = yield* build(parts, node, { attributes: relative.attributes, traits: relative.traits, link });
      for (const { name } of back.from) delete unsaved.values[name];
      made.push(unsaved);
    }
    dependents.push({ relation, made, linked });
  }
  return dependents;
}
