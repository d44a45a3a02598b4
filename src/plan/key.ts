import type { Canned } from "../builder/canned.js";
import { KeyRule } from "../builder/key-rule.js";
import { merge, standingLayers } from "../builder/layers.js";
import { Probe, type Subject, UNSTEADY } from "../builder/probe.js";
import { BadAttributesError, MotherError } from "../errors.js";
import { assertDefined, type Row } from "../support/objects.js";
import { isChanging, isComputed } from "../values/computed.js";
import { NotReady } from "../values/guard.js";
import { foreignKey, holds, Ref, RowCell, resolved } from "./cell.js";
import { siblingsOf, slotsOf, slotValues } from "./context.js";
import type { Node } from "./node.js";
import type { Outbox } from "./outbox.js";
import type { Plan } from "./round.js";
import { whenReady } from "./user-code.js";

/** The key of a child whose slots alone don't give it. */
export function* keyOf(node: Node, canned: Canned, outbox: Outbox): Plan<{ values: Row; computed: boolean }> {
  const { kind, siblings, overridden } = node;
  const name = assertDefined(node.name);
  const fromSlots = heldBySlots(node);
  const own = Object.assign({}, ...name.canned.map((child) => child.values));
  const general = merge(kind, standingLayers(kind, canned));
  const subject: Subject = {
    name: name.text,
    slots: () => slotsOf(node),
    // Parents that the story supplies are no part of a key.
    siblings: () => siblingsOf({ kind, siblings, parents: new Map(), needs: [...siblings.values()] }),
    source: (field) => {
      const value = resolved({ ...general, ...own, ...fromSlots }[field]);
      if (value instanceof Ref) throw value.cell.data ? new NotReady() : UNSTEADY;
      return value;
    },
  };
  const probe = (source: unknown) => runProbe(node, new Probe(subject), source, outbox);
  const rule = new KeyRule({ kind, identifier: name.text, fromSlots, general, own, overridden, probe });
  yield* rule.apply();
  return rule;
}

function* runProbe(node: Node, probe: Probe, source: unknown, outbox: Outbox): Plan<Probe | undefined> {
  if (source === undefined || isChanging(source)) return undefined;
  try {
    probe.value = yield* whenReady(outbox, () => probe.evaluate(source));
  } catch (error) {
    // A function that fails before it reads the identifier is no part of the key, and may never be needed.
    if (error === UNSTEADY || !(probe.tellsApart || error instanceof MotherError)) return undefined;
    throw error;
  }
  if (isComputed(source) && !probe.readsRow) node.probed = (node.probed ?? new Map()).set(source, probe.value);
  return probe.value === undefined ? undefined : probe;
}

/** The columns that a child's slots name, and the foreign keys to its siblings. */
export function heldBySlots(node: Node): Row {
  const values = slotValues(assertDefined(node.name));
  for (const [relation, parent] of node.slotParents) Object.assign(values, foreignKey(relation, parent.cell));
  return values;
}

export function haveOneKey(one: Node, { kind, key }: Node): boolean {
  const cell = Object.assign(new RowCell(one.kind.model), { data: one.key });
  return one.kind.model === kind.model && one.key !== undefined && key !== undefined && holds(cell, key);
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
