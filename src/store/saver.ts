import { reasonOf } from "../database/failures.js";
import { MotherError, NotPersistedError } from "../errors.js";
import type { Node } from "../plan/node.js";
import { assertDefined, type Row } from "../support/objects.js";
import { show } from "../support/words.js";
import { removeRows } from "./database-store.js";
import type { Finder } from "./finder.js";
import { chainOf } from "./refusal.js";
import type { Workshop } from "./workshop.js";

/** Saves an object through its builder's own `save`, and makes sure that it is there. */
export async function saveByBuilder(shop: Workshop, finder: Finder, node: Node, data: Row): Promise<void> {
  const { model, save, find } = node.kind;
  let returned: unknown;
  try {
    returned = await shop.runHook(node, (context) => assertDefined(save)(data, context), "writes");
  } catch (cause) {
    if (cause instanceof MotherError) throw cause;
    throw new NotPersistedError(
      `The ${node.kind.name} builder's save failed for ${node.label}: ${reasonOf(cause)}.${chainOf(node)}`,
      { cause },
    );
  }
  const saved = typeof returned === "object" && returned !== null ? (returned as Row) : undefined;
  const isRow = saved && (model?.identity.every(({ name }) => saved[name] !== undefined) ?? true);

  if (node.name) await finder.find([node]);
  else if (isRow) {
    node.row = saved;
    await finder.refresh([node]);
  } else if (find) node.row = ((await shop.runHook(node, find, "reads")) as Row | null) ?? undefined;
  else if (model) {
    const unique = model.uniques.find((columns) => columns.every(({ name }) => data[name] !== undefined));
    if (unique)
      [node.row] = await shop.store.near(model, [Object.fromEntries(unique.map(({ name }) => [name, data[name]]))]);
  }

  const made = node.row ?? (isRow ? saved : undefined);
  if (made && model && !node.kind.destroy) shop.session.onFailure((client) => removeRows(client, model, [made]));
  if (made) await arrangeDestroy(shop, node, made);
  if (node.row) return;
  const sought = !node.name ? "save didn't return it" : find ? "find doesn't find it" : `no row has ${show(node.key)}`;
  throw new NotPersistedError(
    `${node.label} was given to the builder's save, but ${sought}.${chainOf(node)}\n` +
      "Make save await its write and return the object, and keep the values that the child is found by.",
  );
}

export async function arrangeDestroy(shop: Workshop, node: Node, object: Row): Promise<void> {
  const { destroy } = node.kind;
  if (!destroy) return;
  const context = await shop.runHook(node, (given) => given, "reads");
  shop.session.onFailureOutside(() => destroy(object, context));
  shop.destroyLater(() => destroy(object, context));
}
