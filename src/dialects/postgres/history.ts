import type { Difference } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import type { Table } from "../../schema/description.js";
import { getOrCreate, groupBy } from "../../support/objects.js";
import { dateOf } from "../../values/client-value.js";
import type { StoredRow } from "../../values/stored-text.js";
import { periodOf, TableDifferences } from "../shared/differences.js";
import { fieldsOfRecord } from "./parts/text.js";

interface Entry {
  readonly entry: string;
  readonly rel: string;
  readonly earlier: string | null;
  readonly later: string | null;
}

/** A table's columns, and the tables through which its rows are read: itself, and those that it is a partition or an heir of. */
const TABLES = `
  WITH RECURSIVE line (rel, ancestor, depth) AS (
    SELECT value::oid, value::oid, 0 FROM json_array_elements_text($1::text::json)
    UNION ALL SELECT rel, inhparent, depth + 1 FROM line JOIN pg_inherits ON inhrelid = ancestor)
  SELECT rel::text, nspname::text AS namespace, relname::text AS table,
    (SELECT json_agg(json_build_array(attname, atttypid IN ('timestamptz'::regtype, 'timestamptz[]'::regtype)) ORDER BY attnum)::text FROM pg_attribute WHERE attrelid = rel AND attnum > 0 AND NOT attisdropped) AS columns
  FROM line JOIN pg_class c ON c.oid = ancestor JOIN pg_namespace n ON n.oid = relnamespace ORDER BY depth`;

/** The sequence also counts entries that aren't committed yet, and asking it can't fail a transaction. */
export async function readPosition(db: Sql, home: string): Promise<bigint> {
  const [last] = await db.query<{ id: string | null }>(
    "SELECT pg_sequence_last_value(to_regclass($1))::text AS id",
    `${home}._mother_journal_id_seq`,
  );
  return BigInt(last?.id ?? 0);
}

/** Sums each period's entries, because triggers that fire each other record out of order. */
export async function readDifferences(
  db: Sql,
  home: string,
  token: string,
  tableAt: (namespace: string, name: string) => Table | undefined,
  positions: readonly bigint[],
): Promise<Difference[]> {
  const entries = await db.query<Entry>(
    `SELECT id::text AS entry, rel::oid::text, old_row AS earlier, new_row AS later FROM ${home}._mother_journal WHERE token = $1 AND id > $2::text::bigint ORDER BY id`,
    token,
    String(positions[0]),
  );
  if (entries.length === 0) return [];
  const byTable = groupBy(entries, ({ rel }) => rel);
  const described = await db.query<Record<"rel" | "namespace" | "table" | "columns", string>>(
    TABLES,
    JSON.stringify([...byTable.keys()]),
  );
  const found = new Map<Table, TableDifferences>();
  const times: [row: Record<string, string | null | undefined>, column: string][] = [];
  for (const { rel, namespace, table: name, columns } of described) {
    const [table, own] = [tableAt(namespace, name), byTable.get(rel)];
    if (!table || !own) continue;
    byTable.delete(rel);
    const differences = getOrCreate(found, table, () => new TableDifferences(table));
    const names: [name: string, hasZone: boolean][] = JSON.parse(columns);
    const rows = new Map<string, StoredRow>();
    const rowOf = (state: string) =>
      getOrCreate(rows, state, () => {
        const fields = fieldsOfRecord(state);
        const row = Object.fromEntries(names.map(([column], index) => [column, fields[index]]));
        for (const [column, hasZone] of names) if (hasZone && row[column]) times.push([row, column]);
        return row;
      });
    for (const [period, some] of groupBy(own, ({ entry }) => periodOf(positions, BigInt(entry)))) {
      for (const [state, count] of sumOf(some))
        if (count !== 0) differences.add(period, count > 0 ? "came" : "gone", rowOf(state));
      for (const { earlier, later } of some)
        if (earlier === null && later !== null) differences.add(period, "inserted", rowOf(later));
    }
  }
  if (times.length > 0) await shiftAsPrismaDoes(db, times);
  return [...found.values()].flatMap(({ all }) => all);
}

/** In a session that isn't in UTC, some adapters give the session's wall-clock time as if it were UTC. */
async function shiftAsPrismaDoes(db: Sql, times: readonly [Record<string, unknown>, string][]): Promise<void> {
  const [trial] = await db.query<Record<"winter" | "summer", unknown>>(
    "SELECT '2020-01-01 00:00+00'::timestamptz AS winter, '2020-07-01 00:00+00'::timestamptz AS summer",
  );
  if (Number(dateOf(trial?.winter)) === Date.UTC(2020, 0) && Number(dateOf(trial?.summer)) === Date.UTC(2020, 6))
    return;
  const shifted = await db.query<{ time: string }>(
    `SELECT CASE WHEN value ~ '[{]' THEN value::timestamptz[]::timestamp[]::text ELSE value::timestamptz::timestamp::text END AS time
     FROM json_array_elements_text($1::text::json) WITH ORDINALITY ORDER BY ordinality`,
    JSON.stringify(times.map(([row, column]) => row[column])),
  );
  for (const [index, [row, column]] of times.entries()) row[column] = shifted[index]?.time;
}

function sumOf(entries: readonly Entry[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { earlier, later } of entries) {
    if (earlier !== null) counts.set(earlier, (counts.get(earlier) ?? 0) - 1);
    if (later !== null) counts.set(later, (counts.get(later) ?? 0) + 1);
  }
  return counts;
}
