import type { Kind } from "../builder/kind.js";
import { NO_OVERRIDES, type Overrides } from "../plan/layers.js";
import { Node } from "../plan/node.js";
import { toResult } from "../plan/result.js";
import { forPrisma } from "../store/database-store.js";
import { assertDefined, getOrCreate, type Row } from "../support/objects.js";
import { dependentRelations } from "./dependents.js";
import { reachRelative } from "./relative.js";
import type { Walk } from "./walk.js";

/** Input for `prisma.x.create`, with the parents saved. */
export async function build(walk: Walk, kind: Kind, asked: Overrides, count: number): Promise<Row[]> {
  const nodes = await prepareMany(walk, kind, asked, count);
  const inputs = await inputsFor(walk, nodes);
  await walk.finish([]);
  return inputs;
}

/** Scalar values, without the keys of the parents that were stubbed for attribute functions to read. */
export async function attributesFor(walk: Walk, kind: Kind, asked: Overrides, count: number): Promise<Row[]> {
  const nodes = await prepareMany(walk, kind, asked, count);
  await walk.finish([]);
  const rows = await walk.call.writer.dataFor(nodes);
  return nodes.map(({ parents, draft }, index) => {
    const row = assertDefined(rows[index]);
    for (const { from } of parents.keys())
      for (const { name } of from) if (!draft || !(name in draft.sources)) delete row[name];
    return row;
  });
}

/** A stub with all the relations that were stubbed for it. */
export function stubbed(node: Node, seen = new Map<Node, Row>(), done = new Map<Node, Row>()): Row {
  const object = getOrCreate(done, node, () => toResult(node, seen));
  if (!node.draft) return object;
  for (const [{ name }, parent] of node.parents) object[name] = done.get(parent) ?? stubbed(parent, seen, done);
  for (const [{ name, list }, dependents] of node.dependents ?? []) {
    const objects = dependents.map((dependent) => done.get(dependent) ?? stubbed(dependent, seen, done));
    object[name] = list ? objects : (objects[0] ?? null);
  }
  return object;
}

async function prepareMany(walk: Walk, kind: Kind, asked: Overrides, count: number): Promise<Node[]> {
  const nodes = Array.from({ length: count }, () => new Node(walk.call.cast(kind)));
  for (const node of nodes) {
    node.isUnsaved = true;
    await walk.prepare(node, asked);
  }
  return nodes;
}

async function inputsFor(walk: Walk, nodes: readonly Node[]): Promise<Row[]> {
  await walk.call.writer.flush();
  const rows = await walk.call.writer.dataFor(nodes);
  const inputs: Row[] = [];
  for (const [index, node] of nodes.entries()) {
    const row = assertDefined(rows[index]);
    inputs.push(node.kind.model ? { ...forPrisma(node.kind.model, row), ...(await nestedWrites(walk, node)) } : row);
  }
  return inputs;
}

/** What needs the unsaved object's key becomes a nested `create`; the rest is saved and connected. */
async function nestedWrites(walk: Walk, owner: Node): Promise<Row> {
  const draft = assertDefined(owner.draft);
  const writes: Row = {};
  for (const relation of dependentRelations(owner, draft)) {
    const back = assertDefined(relation.back);
    const write: { create?: Row[]; connect?: Row[] } = {};
    for (const relative of await walk.dependents.read(owner, draft, relation)) {
      if (back.list || "node" in relative) {
        const saved = await reachRelative(walk, owner, relation, relative);
        await walk.call.writer.flush();
        write.connect ??= [];
        write.connect.push(relation.target.whereUnique(assertDefined(saved.row)));
        continue;
      }
      const node = new Node(walk.call.cast(relative.kind));
      node.isUnsaved = true;
      node.askedBy = { node: owner, field: relation.name, optional: true };
      await walk.prepare(node, {
        ...NO_OVERRIDES,
        attributes: relative.attributes,
        link: { relation: back, parent: owner },
      });
      const input = assertDefined((await inputsFor(walk, [node]))[0]);
      for (const { name } of back.from) delete input[name];
      write.create ??= [];
      write.create.push(input);
    }
    writes[relation.name] = relation.list
      ? write
      : Object.fromEntries(Object.entries(write).map(([verb, [one]]) => [verb, one]));
  }
  return writes;
}
