import type { Kind } from "../builder/kind.js";
import { nameColumns } from "../plan/find/existing-rows.js";
import type { Store } from "../ports/store.js";
import type { Row } from "../support/objects.js";
import { isEmail } from "../values/limits.js";

const MAX_ROWS = 300;

/** Advice for a kind whose table looks like one that migrations fill: few rows with unique names, which others refer to. */
export async function referenceHint(
  { name, model, generations, owningRelations }: Kind,
  store: Store,
): Promise<string | undefined> {
  if (!model || generations.length > 0 || owningRelations.some(({ required }) => required)) return undefined;
  const column = nameColumns(model).find(
    (one) => !one.generated && model.uniques.some((unique) => unique.length === 1 && unique[0] === one),
  );
  const isReferredTo = [...model.relations.values()].some(({ list }) => list);
  if (!column || !isReferredTo || [...model.columns.values()].some(isEmail)) return undefined;
  const [rows = []] = (await store.read([{ model, orderBy: [column], limit: MAX_ROWS + 1 }])) as Row[][];
  if (rows.length === 0 || rows.length > MAX_ROWS) return undefined;
  const names = rows.slice(0, 5).map((row) => String(row[column.name]));
  return `${model.name} looks like a reference table (${names.join(", ")}${rows.length > 5 ? ", …" : ""}). If migrations fill it, add the builder ${name}: define("${model.name}", { reference: true }), so that no rows are invented.`;
}
