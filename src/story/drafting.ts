import { namingColumn } from "../builder/identity.js";
import { NotPersistedError } from "../errors.js";
import { Draft } from "../plan/draft.js";
import { type Layer, type Overrides, overrideLayers, slotValues, standingLayers } from "../plan/layers.js";
import type { Node } from "../plan/node.js";
import { hasDefault } from "../schema/model.js";
import { chainOf } from "../store/refusal.js";
import { nameValue } from "../values/key-value.js";
import type { Call } from "./call.js";
import { refuseUncheckable } from "./uncheckable.js";

/** Deeper than any real schema's chain of parents. */
const MAX_UNNAMED_DEPTH = 64;

/** Numbers a new object and stacks its sources of values, weakest first. */
export function startDraft(call: Call, node: Node, asked: Overrides, countFrom: number): void {
  const { kind, name } = node;
  const { model } = kind;
  const { memory, rules } = call;
  refuseEndlessChain(node);
  if (call.store.writes) refuseUncheckable(call.place.scope, kind);
  if (model?.unwritable.length && !kind.save && call.store.writes) {
    throw new NotPersistedError(
      `${node.label} can't be made: Prisma can't write the required column ${model.unwritable.join(", ")} of ${model.name}.${chainOf(node)}\n` +
        "Give the column a default, make it optional, or give the builder a save that inserts with raw SQL.",
    );
  }

  const counter = model?.name ?? kind.name;
  const last = Math.max(memory.counters.get(counter) ?? 0, countFrom);
  memory.counters.set(counter, last + 1);

  const fills = kind.lineage.flatMap((owner) => memory.fills.get(owner) ?? []);
  const layers: Layer[] = standingLayers(kind, name, call.canned, fills);
  if (asked.shared)
    layers.splice(layers.length - (name?.canned.length ?? 0), 0, { values: asked.shared, origin: "a shared column" });
  const naming = name && model && !kind.template ? namingColumn(model) : undefined;
  if (name && naming)
    layers.unshift({ values: { [naming.name]: nameValue(naming, name.text) }, origin: "the identifier" });
  layers.push(...overrideLayers(asked));
  if (name) layers.push({ values: slotValues(name), origin: "the identifier" });
  const invent = [
    ...fills.flatMap((fill) => fill.invent),
    ...(model ? call.caution.unfilled(model) : []),
    ...referredTo(node),
  ];
  node.draft = new Draft(node, { n: last + 1, layers, asked, invent, rules, memory });
}

/** A foreign key may refer to an optional column, which the parent then needs a value in. */
function referredTo({ askedBy }: Node): string[] {
  const relation = askedBy?.node.kind.relationAt(askedBy.field);
  return (
    relation?.to.filter(
      (field) => relation.target.column(field).optional && !hasDefault(relation.target.column(field)),
    ) ?? []
  );
}

function refuseEndlessChain(node: Node): void {
  let depth = 0;
  for (let link: Node | undefined = node; link && !link.name; link = link.askedBy?.node) depth++;
  if (depth <= MAX_UNNAMED_DEPTH) return;
  const steps = node.chain.slice(-5).map(({ askedBy }) => `${askedBy?.node.kind.name}.${askedBy?.field}`);
  throw node.kind.fault(
    `its attributes ask for new objects without end: ${steps.join(" → ")} → …. Name a child there, or move the relation to a trait.`,
  );
}
