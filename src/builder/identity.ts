import type { BadBuilderError } from "../errors.js";
import { type Column, hasDefault, type Model, type Relation } from "../schema/model.js";
import { getOrCreate } from "../support/objects.js";
import { loosely } from "../support/words.js";
import { canDeriveKey, canHoldName } from "../values/key-value.js";
import { holdsText } from "../values/limits.js";

/** Stored rows are found by this order, so it must never change. `*` is the model's own name. */
const NAMING_COLUMNS = [
  "name",
  "fullname",
  "*name",
  "displayname",
  "title",
  "username",
  "handle",
  "login",
  "nickname",
  "label",
  "slug",
  "email",
  "emailaddress",
  "subject",
  "code",
  "key",
];

const namingColumns = new WeakMap<Model, Column | null>();

/** `generated` are the columns that the database computes, and that can't be given a name. */
export function namingColumn(model: Model, generated?: ReadonlySet<Column>): Column | undefined {
  if (generated?.size) return firstNamed(model, (column) => canHoldName(column) && !generated.has(column));
  return getOrCreate(namingColumns, model, () => firstNamed(model, canHoldName) ?? null) ?? undefined;
}

/** One that would be the naming column if it were longer, such as a country's two-letter `code`. */
export function shortNamingColumn(model: Model): Column | undefined {
  return firstNamed(model, holdsText);
}

/** Those that every row has, and that are no foreign key. */
function ownColumns(model: Model): Column[] {
  return [...model.columns.values()].filter(
    ({ name, relations }) => relations.length === 0 && !model.isOfVariant(name),
  );
}

function firstNamed(model: Model, fits: (column: Column) => boolean): Column | undefined {
  const candidates = ownColumns(model).filter(fits);
  for (const word of NAMING_COLUMNS) {
    const found = candidates.find(({ name }) => loosely(name) === word.replace("*", loosely(model.name)));
    if (found) return found;
  }
  return undefined;
}

/** The last places that can tell names apart: another unique column, any text without a default, or an ObjectId. */
export function spareColumn(model: Model): Column | undefined {
  const texts = ownColumns(model).filter(holdsText);
  return (
    model.uniques.flat().find((column) => canDeriveKey(column) || texts.includes(column)) ??
    texts
      .filter((column) => canHoldName(column) && !hasDefault(column))
      .sort((one, other) => Number(!!one.optional) - Number(!!other.optional))[0] ??
    ownColumns(model).find((column) => column.native === "ObjectId" && model.identity.includes(column))
  );
}

/** The parts of the primary key that can be derived from an identifier. */
export function derivableKey(model: Model): Column[] {
  return model.identity.filter(canDeriveKey);
}

/** For a model that has nothing but foreign keys to hold a name, such as a join table: the parents in its primary key. */
export function namingParents(model: Model): Relation[] {
  const hasPlace =
    namingColumn(model) ??
    derivableKey(model)[0] ??
    serialColumn(model) ??
    shortNamingColumn(model) ??
    spareColumn(model);
  if (hasPlace) return [];
  return [...model.relations.values()].filter(
    ({ from, required }) => required && from.some((column) => model.identity.includes(column)),
  );
}

export function serialColumn(model: Model): Column | undefined {
  return model.uniques.flat().find(({ generated }) => generated === "autoincrement");
}

export function keyNeeded(
  kind: { readonly name: string; refuseMisspeltSlot(): void; fault(problem: string): BadBuilderError },
  model: Model,
  identifier: string,
): BadBuilderError {
  const free = ownColumns(model).filter(canHoldName);
  const text =
    free.find((column) => model.uniques.some((unique) => unique.length === 1 && unique[0] === column)) ?? free[0];
  const parents = [...model.relations.values()].filter((relation) => relation.required).map(({ name }) => name);
  const slots = parents.length > 0 ? parents : [(model.identity[0] as Column).name];
  const fix = text
    ? `key: ["${text.name}"]`
    : `identifier: "${model.name} of ${slots.map((slot) => `{${slot}}`).join(" and ")}", key: ${JSON.stringify(slots).replaceAll(",", ", ")}`;
  kind.refuseMisspeltSlot();
  return kind.fault(
    `"${identifier}" could not be found again, because ${model.name} has no naming column and its primary key can't be derived from a name. ` +
      `Say what identifies it:\n  define("${model.name}", { ${fix} })\nor use imagine("${kind.name}") for an unnamed one.`,
  );
}
