import type { Node } from "../plan/node.js";
import type { Report, Request } from "../plan/request.js";
import { toResult } from "../plan/result.js";
import type { Orm } from "../ports/orm.js";
import { getOrCreate, type Row } from "../support/objects.js";

/** What the user gets for each object that was asked for. */
export function resultsOf({ verb, step }: Request, { nodes, unsaved }: Report, orm: Orm): readonly Row[] {
  // Nobody looks at a seed's rows.
  if (step) return [];
  const seen = new Map<Node, Row>();
  if (verb === "stub") return nodes.map((node) => stubbed(node));
  if (unsaved) return unsaved.map(orm.createInput);
  return nodes.map((node) => (verb === "imagine" ? withParents(node, seen) : toResult(node, seen)));
}

/** Not enumerable, so that the object still equals its row. */
function withParents(node: Node, seen: Map<Node, Row>): Row {
  const object = toResult(node, seen);
  for (const [{ name, required }, parent] of node.parents) {
    if (required && parent.row && !Object.hasOwn(object, name))
      Object.defineProperty(object, name, { value: toResult(parent, seen), configurable: true, writable: true });
  }
  return object;
}

/** A stub with all the relations that were stubbed for it. */
function stubbed(node: Node, seen = new Map<Node, Row>(), done = new Map<Node, Row>()): Row {
  const object = getOrCreate(done, node, () => toResult(node, seen));
  if (!node.draft) return object;
  for (const [{ name }, parent] of node.parents) object[name] = done.get(parent) ?? stubbed(parent, seen, done);
  for (const [{ name, list }, dependents] of node.dependents ?? []) {
    const objects = dependents.map((dependent) => done.get(dependent) ?? stubbed(dependent, seen, done));
    object[name] = list ? objects : (objects[0] ?? null);
  }
  return object;
}
