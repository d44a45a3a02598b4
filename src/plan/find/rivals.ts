import { type Canned, type CannedChild, caseBlind } from "../../builder/canned.js";
import type { Kind } from "../../builder/kind.js";
import { BadAttributesError } from "../../errors.js";
import type { Column } from "../../schema/model.js";
import { assertDefined, getOrCreate, groupBy, type Row } from "../../support/objects.js";
import { showFields } from "../../support/words.js";
import { isSearchable, rowSignature } from "../../values/compare.js";
import { isComputed } from "../../values/computed.js";
import { isIdentifier } from "../name/graph.js";
import { type Name, Node } from "../node.js";
import type { Plan } from "../round.js";
import type { Outbox } from "../write/outbox.js";
import { keyOf } from "./key.js";

/** A canned child: its entries in a kind's own file and in those of its parents. */
type Entries = readonly CannedChild[];

/** For each kind, its canned children by their siblings and their keys. */
const byKey = new WeakMap<Kind, Map<string, Entries[]>>();

/**
 * Two canned entries are two rows. Where another entry has this child's key, these are the fields, with this child's
 * values, that tell the two apart.
 */
export function* tellingApart(node: Node, key: Row, canned: Canned, outbox: Outbox): Plan<Row> {
  const { kind } = node;
  const name = assertDefined(node.name);
  const columns = Object.keys(key)
    .map((field) => assertDefined(kind.model).column(field))
    .filter(({ relations }) => relations.length === 0);
  const own = valuesOf(name.canned);
  const extra: Row = {};
  for (const rival of (yield* sameKeyed(node, columns, canned, outbox)).get(
    placeOf(name, name.canned[0], columns, key),
  ) ?? []) {
    const theirs = valuesOf(rival);
    if (rival[0] === name.canned[0] || areInOtherTenants(kind, own, theirs)) continue;
    const fields = differingUnique(kind, key, own, theirs);
    if (!fields) {
      const lines = [name.canned, rival]
        .map((entries) => `\n  ${entries.at(-1)?.at}: ${entries.at(-1)?.text}`)
        .join("");
      const shown = showFields(Object.fromEntries(columns.map((column) => [column.name, key[column.name]])));
      throw new BadAttributesError(
        `Two canned entries have the key { ${shown} }, and would be one row:${lines}\nGive them different values in a unique field, or keep one of them.`,
      );
    }
    for (const field of fields) extra[field] = own[field];
  }
  return extra;
}

function* sameKeyed(
  node: Node,
  columns: readonly Column[],
  canned: Canned,
  outbox: Outbox,
): Plan<Map<string, Entries[]>> {
  const { kind } = node;
  const name = assertDefined(node.name);
  const known = getOrCreate(byKey, kind, () => new Map<string, Entries[]>());
  const group = placeOf(name, name.canned[0], [], {});
  if (known.has(group)) return known;
  const all = canned.filesOf(kind).flatMap(({ children }) => [...children.values()]);
  // Keys that all follow from the identifiers differ as those do.
  const isSet = all.some(({ values }) => columns.some((column) => column.name in values));
  const found: [string, Entries][] = [];
  for (const entries of isSet ? groupBy(all, ({ reading }) => caseBlind(reading)).values() : []) {
    const { text, reading } = assertDefined(entries[0]);
    if (placeOf(name, entries[0], [], {}) !== group) continue;
    const parts = name.parts.map((part, index) => (typeof part === "string" ? String(reading[index]) : part));
    const other = new Node(kind, { ...name, text, reading, parts, canned: entries });
    for (const [slot, sibling] of node.siblings) other.siblings.set(slot, sibling);
    const { values } = yield* keyOf(other, canned, outbox);
    found.push([placeOf(name, entries[0], columns, values), entries]);
  }
  for (const [place, entries] of found) getOrCreate(known, place, (): Entries[] => []).push(entries);
  return known.set(group, known.get(group) ?? []);
}

function placeOf({ kind }: Name, entry: CannedChild | undefined, columns: readonly Column[], key: Row): string {
  const siblings = kind.slots.map(({ sibling }, index) => sibling && entry?.reading[index]);
  return JSON.stringify(siblings) + rowSignature(columns, key);
}

function valuesOf(entries: Entries): Row {
  return Object.assign({}, ...entries.map(({ values }) => values));
}

/** A constant or an identifier as text, to compare two entries by. */
function constant(value: unknown): string | undefined {
  if (isIdentifier(value)) return typeof value === "string" ? value : value.text;
  return value === undefined || value === null || isComputed(value)
    ? undefined
    : String(value instanceof Date ? +value : value);
}

function differ(one: unknown, other: unknown): boolean {
  return constant(one) !== undefined && constant(other) !== undefined && constant(one) !== constant(other);
}

function areInOtherTenants({ model, tenancy }: Kind, own: Row, theirs: Row): boolean {
  return tenancy.ownersOf(model).some((level) => {
    const [first, ...rest] = (model && tenancy.path(model, level)) ?? [];
    return first && rest.length === 0 && differ(own[first.name], theirs[first.name]);
  });
}

function differingUnique({ uniques }: Kind, key: Row, own: Row, theirs: Row): string[] | undefined {
  const fieldOf = (column: Column) => column.relations.find(({ name }) => isIdentifier(own[name]))?.name ?? column.name;
  return uniques
    .map((unique) => unique.filter((column) => !(column.name in key) && isSearchable(column)).map(fieldOf))
    .map((fields) => fields.filter((field) => differ(own[field], theirs[field])))
    .find((fields) => fields.length > 0);
}
