import type { Catalog } from "../../builder/catalog.js";
import type { Kind } from "../../builder/kind.js";
import { copyOf } from "../../support/objects.js";
import { mixed, type Random, randomFrom } from "../../support/random.js";
import { type Dice, diceFor, type Field } from "../../values/draws/dice.js";
import { isDraw } from "../../values/draws/draw.js";
import type { Node } from "../node.js";

// The one place where `between`, `oneOf`, `maybe`, `many` and `existing` become values.

/**
 * A field's chances follow from the seed, the field, and the row's name or number. So they don't depend on what else
 * is drawn, on how rows are split into calls, or on how often a call is tried. `turn` tells one field's draws apart.
 */
export function randomFor(
  seed: number,
  { kind, name }: Pick<Node, "kind" | "name">,
  n: number,
  field: string,
  turn = 0,
): Random {
  const place = mixed(mixed(seed, kind.model?.name ?? kind.name), field);
  return randomFrom(mixed(mixed(place, name?.text ?? n), turn));
}

export function diceAt(kind: Kind, field: string, draw: unknown, as?: Field): Dice {
  const { model } = kind;
  const target = as ?? model?.columns.get(field) ?? model?.relations.get(field) ?? "plain";
  return diceFor(draw, target, () => `${model?.name ?? kind.name}.${field}`);
}

/** How many objects a call or a seed's item asks for. `place` tells it from others of its kind. */
export function countFor({ recipes }: Catalog, kind: Kind, count: unknown, place: number): number {
  const random = randomFor(recipes.randomSeed ?? 0, { kind, name: undefined }, place, "$many");
  return diceFor(count, "count", () => `The count of ${kind.name}`).next(random) as number;
}

/** A copy of a column's value. A list or a Json value may have draws among its parts. */
export function drawnCopy(kind: Kind, field: string, value: unknown, random: () => Random): unknown {
  let stream: Random | undefined;
  const drawn = (part: unknown): unknown => {
    if (!isDraw(part)) return part;
    stream ??= random();
    const column = kind.model?.columns.get(field);
    return copyOf(diceAt(kind, field, part, column?.list ? { ...column, list: false } : "plain").next(stream), drawn);
  };
  return copyOf(value, drawn);
}
