import type { Sql } from "../../ports/sql.js";
import type { Table } from "../../schema/description.js";
import { groupBy } from "../../support/objects.js";
import { coveredIds, type Extra, isOurTable, type Tie, withTied } from "../shared/coverage.js";
import type { OutwardKey } from "../shared/safeguards.js";
import { type Link, type Relation, readKeyColumns, readLinks, readRelations } from "./catalog.js";

export interface Survey {
  /** The tables that get triggers. */
  readonly recorded: readonly Relation[];
  /** Covered tables of another owner, which take no triggers and are compared with a snapshot. */
  readonly compared: readonly Relation[];
  /** Those of another owner that the role can't read whole. A row that merely came into sight must not be taken for new. */
  readonly unseen: readonly Relation[];
  /** Each after those that it reads. */
  readonly views: readonly Relation[];
  readonly sequences: readonly Relation[];
  readonly outwardKeys: readonly OutwardKey[];
}

/** `own` are the schema's tables, and `record` is the name of the journal's trigger function. */
export async function survey(
  db: Sql,
  record: string,
  own: readonly Table[] | "those with triggers",
  namespace: string,
  extra: Extra,
): Promise<Survey> {
  const wanted =
    typeof own === "string" ? undefined : new Set(own.map((one) => `${one.namespace ?? namespace}\0${one.table}`));
  const isInSchema = (one: Relation) => wanted?.has(`${one.namespace}\0${one.table}`) ?? one.triggers > 0;
  const relations = (await readRelations(db, record)).filter(
    (one) => isInSchema(one) || !(isOurTable(one.table) || one.isExtensions),
  );
  const links = groupBy(await readLinks(db), ({ sort }) => sort);
  const ties = (...sorts: Link["sort"][]) =>
    sorts.flatMap((sort) => links.get(sort) ?? []).map(({ one, other }): Tie => [one, other]);

  const candidates = relations
    .filter(({ kind }) => kind !== "S")
    .map((one) => ({
      id: one.id,
      names: [`${one.namespace}.${one.table}`, ...(one.namespace === namespace ? [one.table] : [])],
      isInSchema: isInSchema(one),
    }));
  const covered = withTied([...coveredIds(candidates, ties("key", "child"), extra), "function"], ties("reader"));
  const ofKind = (kinds: RegExp) => relations.filter(({ id, kind }) => covered.has(id) && kinds.test(kind));
  const recorded = ofKind(/[rp]/).filter(({ isOwned }) => isOwned);
  const unowned = ofKind(/r/).filter(({ isOwned }) => !isOwned);
  const isInSight = ({ isReadable, isFiltered }: Relation) => isReadable && !isFiltered;
  const isRecorded = new Set(recorded.map(({ id }) => id));
  const usersOf = groupBy(ties("sequence"), ([, sequence]) => sequence);
  const readers = new Map(ofKind(/m/).map(({ id }) => [id, withTied([id], ties("reader")).size]));
  return {
    recorded,
    compared: unowned.filter(isInSight),
    unseen: unowned.filter((one) => !isInSight(one)),
    views: ofKind(/m/).sort((one, other) => Number(readers.get(other.id)) - Number(readers.get(one.id))),
    // A sequence that also feeds a table which isn't undone would give that table an id twice.
    sequences: relations.filter(
      ({ id, isOwned }) => isOwned && usersOf.get(id)?.every(([table]) => isRecorded.has(table)),
    ),
    outwardKeys: await outwardKeys(
      db,
      (links.get("key") ?? []).filter(({ one, other }) => isRecorded.has(other) && !covered.has(one)),
      new Map(relations.filter(({ isReadable }) => isReadable).map(({ id, name }) => [id, name])),
    ),
  };
}

async function outwardKeys(db: Sql, links: readonly Link[], names: ReadonlyMap<string, string>): Promise<OutwardKey[]> {
  const keys: OutwardKey[] = [];
  for (const { one, other, constraint } of links) {
    const [parent, child] = [names.get(one), names.get(other)];
    if (!constraint || !parent || !child) continue;
    const pairs = await readKeyColumns(db, constraint);
    keys.push({ child, parent, columns: pairs.map(({ own, parents }) => [own, parents]) });
  }
  return keys;
}
