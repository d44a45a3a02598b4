import { isDeepStrictEqual } from "node:util";
import { Decimal } from "@prisma/client/runtime/client";
import { CLIENT } from "./database.js";

export const KEYS = {
  owner: ["id"],
  item: ["ownerId", "slot"],
  part: ["id"],
  note: ["id"],
  label: ["id"],
  audit: ["id"],
};
export const keyOf = (kind, row) => `${kind} ${JSON.stringify(KEYS[kind].map((field) => row[field]))}`;

/** Every row as Prisma gives it, and every link. */
export async function contents(db) {
  const rows = new Map();
  for (const kind in KEYS) for (const row of await db.prisma[kind].findMany()) rows.set(keyOf(kind, row), row);
  const links = (await db.sql.query('SELECT "A", "B" FROM "_LabelToOwner"')).map(({ A, B }) => `${A} ${B}`);
  return { rows, links };
}

export function difference(before, after) {
  const keys = [...new Set([...before.rows.keys(), ...after.rows.keys()])];
  const states = keys.map((key) => [key, [before.rows.get(key), after.rows.get(key)]]);
  const only = (one, other, sign) => one.links.filter((link) => !other.links.includes(link)).map((link) => sign + link);
  return {
    rows: Object.fromEntries(states.filter(([, [one, other]]) => !isDeepStrictEqual(one, other))),
    links: [...only(after, before, "+"), ...only(before, after, "-")].sort(),
  };
}

/** Prisma 8 gives a Decimal as text, and an enum as it is stored. */
function asPrisma7(row) {
  if (!CLIENT || !row || !("amount" in row)) return row;
  return { ...row, amount: row.amount && new Decimal(row.amount), colour: row.colour?.replace("-", "") ?? null };
}

export function listed(all) {
  // With Prisma 8, a link is a row of a join model.
  const [changes, joins] = [false, true].map((isJoin) =>
    all.filter(({ kind }) => (kind === "labelToOwner") === isJoin),
  );
  const states = changes.map(({ kind, event, row, before }) => [
    keyOf(kind, row),
    [before, event === "deleted" ? undefined : row].map(asPrisma7),
  ]);
  const links = changes.flatMap(({ row, links: { owners: { added = [], removed = [] } = {} } = {} }) => [
    ...added.map(({ id }) => `+${row.id} ${id}`),
    ...removed.map(({ id }) => `-${row.id} ${id}`),
  ]);
  for (const { event, row } of joins) links.push(`${event === "created" ? "+" : "-"}${Object.values(row).join(" ")}`);
  return {
    rows: Object.fromEntries(states.filter(([, [one, other]]) => !isDeepStrictEqual(one, other))),
    links: links.sort(),
  };
}
