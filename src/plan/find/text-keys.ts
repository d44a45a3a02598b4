import type { Column, Model } from "../../schema/model.js";
import { getOrCreate } from "../../support/objects.js";
import { holdsText, isEmail, isUuid, maxLength } from "../../values/limits.js";
import type { Node } from "../node.js";

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const textKeys = new WeakMap<Model, Column[]>();

/** The unique columns, outside a child's own key, in which some row may have the child's text as its id or code. */
export function columnsThatMayHold({ kind: { model, template, tenancy }, name, key = {} }: Node): Column[] {
  if (!model || !name || template || name.canned.length > 0) return [];
  const { text } = name;
  const unique = getOrCreate(textKeys, model, () =>
    model.uniques.flatMap((columns) => (columns.length === 1 ? columns : [])).filter(isText),
  );
  const isTenants = ({ relations }: Column) =>
    relations.some(({ target }) => tenancy.path(model, target) && tenancy.levels.includes(target));
  const inTenant = (tenancy.levels.length > 0 ? model.uniques : [])
    .map((columns) => columns.filter((column) => !isTenants(column)))
    .flatMap((rest) => (rest.length === 1 ? rest.filter(isText) : []));
  return [...new Set([...unique, ...inTenant])].filter((column) => !(column.name in key) && isLike(column, text));
}

function isText(column: Column): boolean {
  return column.relations.length === 0 && (holdsText(column) || isUuid(column));
}

/** Most names can be ruled out without a look. */
function isLike(column: Column, text: string): boolean {
  if (isUuid(column)) return UUID.test(text);
  if (isEmail(column)) return text.includes("@");
  if (/\s/.test(text) || text.length > maxLength(column)) return false;
  return !column.generated || /\d/.test(text) || text.length >= 20;
}
