import type { Unsaved } from "../ports/orm.js";
import { assertDefined, type Row } from "../support/objects.js";
import { rowForClient } from "../values/client-value.js";
import type { Call } from "./call.js";
import { Ref, resolved } from "./cell.js";
import { settleName } from "./name/locator.js";
import type { Step } from "./need.js";
import { Node } from "./node.js";
import type { Overrides } from "./overrides.js";
import { dependentRelations } from "./relate/dependents.js";
import { draftWithParents } from "./relate/parents.js";
import { reach, readRelatives } from "./relate/relatives.js";
import type { Draft } from "./values/draft.js";

/** All that it takes to make an object, with its parents saved. */
export function* build(call: Call, node: Node, overrides: Overrides): Step<Unsaved> {
  const [draft, values] = yield* valuesOf(call, node, overrides);
  const { model } = node.kind;
  return { model, values, dependents: model ? yield* dependentsOf(call, node, draft) : [] };
}

/** Scalar values, without the keys of the parents that were stubbed for attribute functions to read. */
export function* attributesFor(call: Call, node: Node, overrides: Overrides): Step<Unsaved> {
  const [draft, values] = yield* valuesOf(call, node, overrides);
  for (const { from } of node.parents.keys())
    for (const { name } of from) if (!(name in draft.sources)) delete values[name];
  return { model: undefined, values, dependents: [] };
}

function* valuesOf(call: Call, node: Node, overrides: Overrides): Step<[Draft, Row]> {
  const { drafter, outbox, rows } = call;
  node.isUnsaved = true;
  yield* settleName(call, node, overrides, true);
  const draft = yield* draftWithParents(call, node, overrides);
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
function* dependentsOf(call: Call, owner: Node, draft: Draft): Step<Unsaved["dependents"]> {
  const dependents = [];
  for (const relation of dependentRelations(owner, draft)) {
    const [made, linked]: [Unsaved[], Row[]] = [[], []];
    for (const relative of yield* readRelatives(call, owner, relation, draft.sources[relation.name], draft)) {
      if (relation.isManyToMany || relative.node || relative.pick) {
        const saved = yield* reach(call, owner, relation, relative);
        yield* call.outbox.flush();
        linked.push(assertDefined(saved.row));
        continue;
      }
      const node = new Node(call.characters.cast(relative.kind));
      node.askedBy = { node: owner, field: relation.name, optional: true };
      const back = assertDefined(relation.back);
      const link = { relation: back, parent: owner };
      const unsaved = yield* build(call, node, { attributes: relative.attributes, traits: relative.traits, link });
      for (const { name } of back.from) delete unsaved.values[name];
      made.push(unsaved);
    }
    dependents.push({ relation, made, linked });
  }
  return dependents;
}
