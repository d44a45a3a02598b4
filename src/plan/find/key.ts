import { inspect } from "node:util";
import type { Canned } from "../../builder/canned.js";
import { KeyRule } from "../../builder/key-rule.js";
import type { Kind } from "../../builder/kind.js";
import { merge, standingLayers } from "../../builder/layers.js";
import { mayReadIdentifier, Probe, type Subject, UNSTEADY, varies } from "../../builder/probe.js";
import { onAnotherDay } from "../../builder/steadiness.js";
import { BadAttributesError, MotherError } from "../../errors.js";
import { assertDefined, isThenable, type Row } from "../../support/objects.js";
import { type Computed, isChanging, isComputed } from "../../values/computed.js";
import { isDraw } from "../../values/draws/draw.js";
import { NotReady } from "../../values/guard.js";
import { foreignKey, holds, Ref, RowCell, resolved } from "../cell.js";
import type { Node } from "../node.js";
import type { Plan } from "../round.js";
import { whenReady } from "../user-code.js";
import { siblingsOf, slotsOf, slotValues } from "../values/context.js";
import type { Outbox } from "../write/outbox.js";

type Key = Pick<KeyRule<never, never>, "values" | "computed" | "alternatives" | "narrow">;

/** The key of a child whose slots alone don't give it. */
export function* keyOf(node: Node, canned: Canned, outbox: Outbox): Plan<Key> {
  const { subject, fromSlots, own, general } = sourcesOf(node, canned);
  const rule = new KeyRule({
    kind: node.kind,
    identifier: subject.name,
    fromSlots,
    own,
    general,
    overridden: node.overridden,
    generated: outbox.rulesOf(node.kind.model).generated,
    probe: (source) => runProbe(node, subject, source, outbox),
    asksForSlots: (source) => asksForSlots(subject, source, outbox),
    tenant: () => tenantText(node, outbox),
  });
  yield* rule.apply();
  return rule;
}

function* asksForSlots(subject: Subject, source: unknown, outbox: Outbox): Plan<boolean> {
  const probe = new Probe(subject, true);
  // The stand-ins that it is given may make it fail.
  yield* whenReady(outbox, () => ignoringFaults(() => probe.evaluate(source)));
  return probe.asksForSlots;
}

function* tenantText(node: Node, outbox: Outbox): Plan<string> {
  const tenant = innermostTenant(node);
  if (tenant) yield* outbox.saved(tenant);
  const { model } = tenant?.kind ?? {};
  return model && tenant?.row ? `\n${Object.values(model.identityOf(tenant.row)).map(String).join("\n")}` : "";
}

export function innermostTenant({ kind: { model, tenancy }, tenants }: Node): Node | undefined {
  return tenancy
    .ownersOf(model)
    .map((level) => tenants?.get(level))
    .findLast(Boolean);
}

/** A function's value, if it follows from the child's identifier alone. */
export function* steadyValue(node: Node, source: unknown, canned: Canned, outbox: Outbox): Plan<unknown> {
  return (yield* runProbe(node, sourcesOf(node, canned).subject, source, outbox))?.value;
}

/** The columns that the builder computes from free slots. */
export function* computedFromSlots(node: Node, canned: Canned, outbox: Outbox): Plan<Row> {
  const { freeSlots, model } = node.kind;
  const { subject, general, own } = sourcesOf(node, canned);
  const values: Row = {};
  for (const field in freeSlots.length > 0 ? general : {}) {
    if (
      !model?.columns.has(field) ||
      field in own ||
      node.overridden?.[field] !== undefined ||
      !mayReadIdentifier(general[field])
    )
      continue;
    const probe = yield* runProbe(node, subject, general[field], outbox);
    if (freeSlots.some((slot) => probe?.slots.has(slot))) values[field] = probe?.value;
  }
  return values;
}

/** The columns of a builder's `key`. */
export function keyColumns({ key = [], model }: Kind): string[] {
  return key.flatMap((field) => model?.relations.get(field)?.from.map(({ name }) => name) ?? field);
}

function sourcesOf(node: Node, canned: Canned) {
  const { kind, siblings } = node;
  const name = assertDefined(node.name);
  const fromSlots = heldBySlots(node);
  const own: Row = Object.assign({}, ...name.canned.map((child) => child.values));
  const general = merge(kind, standingLayers(kind, canned));
  const subject: Subject = {
    name: name.text,
    transient: kind.transient,
    slots: () => slotsOf(node),
    // Parents that the story supplies are no part of a key.
    siblings: () => siblingsOf({ kind, siblings, parents: new Map(), needs: [...siblings.values()] }),
    source: (field) => {
      const value = resolved({ ...general, ...own, ...fromSlots }[field]);
      if (value instanceof Ref) throw value.cell.data ? new NotReady() : UNSTEADY;
      return value;
    },
  };
  return { subject, fromSlots, own, general };
}

function* runProbe(node: Node, subject: Subject, source: unknown, outbox: Outbox): Plan<Probe | undefined> {
  if (source === undefined || isChanging(source) || varies.get(source as Computed)) return undefined;
  const probe = new Probe(subject);
  try {
    probe.value = yield* whenReady(outbox, () => probe.evaluate(source));
  } catch (error) {
    // A function that fails before it reads the identifier is no part of the key, and may never be needed.
    if (error === UNSTEADY || !(probe.tellsApart || error instanceof MotherError)) return undefined;
    throw error;
  }
  if (!isComputed(source)) return probe;
  if (!probe.readsRow) node.probed = (node.probed ?? new Map()).set(source, probe.value);
  if (isDraw(probe.value)) return undefined;
  const isKeyField = keyColumns(node.kind).some((field) =>
    node.kind.builderLayers.some(({ values }) => values[field] === source),
  );
  if (!varies.has(source) && (probe.tellsApart || isKeyField)) {
    let isRandom = false;
    const again = yield* whenReady(outbox, () => {
      const later = onAnotherDay(() => new Probe(subject).evaluate(source));
      isRandom = later.isRandom;
      return later.result;
    });
    varies.set(source, isRandom || inspect(again) !== inspect(probe.value));
  }
  return probe.value === undefined || varies.get(source) ? undefined : probe;
}

function ignoringFaults(work: () => unknown): unknown {
  const ignore = (error: unknown) => {
    if (error instanceof NotReady) throw error;
  };
  try {
    const result = work();
    return isThenable(result) ? result.then(undefined, ignore) : result;
  } catch (error) {
    return ignore(error);
  }
}

/** The columns that a child's slots name, and the foreign keys to its siblings. */
export function heldBySlots(node: Node): Row {
  const values = slotValues(assertDefined(node.name));
  for (const [relation, parent] of node.slotParents) Object.assign(values, foreignKey(relation, parent.cell));
  return values;
}

/** Whether two nodes that are both being planned are one child. Their tenants are compared by the caller. */
export function areNamesakes(one: Node, { kind, key, name }: Node): boolean {
  if (one.kind.model !== kind.model) return false;
  if (!one.key || !key) return one.draft !== undefined && one.name?.token === name?.token;
  return holds(Object.assign(new RowCell(kind.model), { data: one.key }), key);
}

export function keyChange({ kind, label }: Node, field: string): BadAttributesError {
  const relation = kind.model?.relations.get(field) ?? kind.model?.columns.get(field)?.relations[0];
  const slot = kind.slots.find(({ name, relation: filled }) => name === field || (relation && filled === relation));
  let advice = `Use another identifier, put the value in canned attributes, or give the ${kind.name} builder another key.`;
  if (slot) advice = `Leave it out of the attributes, and write it in the identifier's {${slot.name}} slot.`;
  else if (relation)
    advice = `To have one for each ${relation.name}, name it in the identifier, through a {${relation.name}} slot in the ${kind.name} builder's template.`;
  return new BadAttributesError(`The attributes would change ${field}, by which ${label} is found. ${advice}`);
}
