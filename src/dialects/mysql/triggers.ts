import { assertDefined } from "../../support/objects.js";
import { reachedEdges } from "./parts/cascades.js";
import { backtickName } from "./parts/text.js";
import { type Edge, isKeyless, type Layout, type Survey } from "./survey.js";

/** InnoDB refuses a cascade of more than 15 levels, and following a long chain of rows to its end is quadratic. */
const MAX_CASCADE = 32;

export const JOURNAL_TABLE =
  "CREATE TABLE _mother_journal (id BIGINT UNSIGNED NOT NULL, tbl INT NOT NULL, PRIMARY KEY (id, tbl)) ENGINE = InnoDB";

/** `id` is one trigger's run, and `k` a hash of the row's key, exact where the key's collation is not. */
export function shadowTable(layout: Layout, index: number): string {
  const cells = layout.columns.map(({ type }, cell) => `c${cell} ${type} NULL`).join(", ");
  const columns = isKeyless(layout)
    ? `mark VARCHAR(64) CHARACTER SET ascii NOT NULL, checksum VARCHAR(32), ${cells}`
    : `id BIGINT UNSIGNED NOT NULL, k BINARY(32) NOT NULL, existed BOOL NOT NULL, ${cells}, PRIMARY KEY (id, k)`;
  return `CREATE TABLE _mother_${index} (${columns}) ENGINE = InnoDB ROW_FORMAT = DYNAMIC`;
}

/** The columns that can be written, and their cells in the shadow table. */
export function storedCells(layout: Layout): { columns: string[]; cells: string[] } {
  const stored = [...layout.columns.keys()].filter((cell) => !layout.columns[cell]?.isGenerated);
  return { columns: stored.map((cell) => column(layout, cell)), cells: stored.map((cell) => `c${cell}`) };
}

/**
 * No trigger fires for a cascade, so a parent's triggers record every row that one could reach:
 * as it is before, and after a change of key, as not having existed under its new key.
 */
export function triggersFor({ layouts, edges }: Survey, index: number, hasSnapshotIsolation: boolean): string[] {
  // Under MariaDB's snapshot isolation, locking a row that has changed since the app's transaction began would fail it.
  const locking = (statement: string) =>
    `${hasSnapshotIsolation ? "SET STATEMENT innodb_snapshot_isolation = OFF FOR " : ""}${statement} LOCK IN SHARE MODE;`;
  const layout = assertDefined(layouts[index]);
  const updateEdges = reachedEdges(edges, index, "update");
  const watched = new Set([...layout.keys, ...updateEdges.flatMap(({ parent, to }) => (parent === index ? to : []))]);
  const isAsBefore = (row: string) =>
    [...watched]
      .map((cell) => `CAST(${column(layout, cell, "OLD")} AS BINARY) <=> CAST(${column(layout, cell, row)} AS BINARY)`)
      .join(" AND ");
  const isRekeyed = `NOT (${isAsBefore("NEW")})`;
  // MariaDB fires AFTER UPDATE also for a row that IGNORE has skipped, and its new key may then be another row's.
  const hasOldKey = layout.keys.map((cell) => `${column(layout, cell, "t")} = ${column(layout, cell, "OLD")}`);
  const countSkipped = `SELECT COUNT(*) INTO _mother_skipped FROM ${backtickName(layout.table)} t WHERE ${hasOldKey.join(" AND ")} AND ${isAsBefore("t")}`;

  // An even number, which leaves the odd ones beside it for fences.
  const record = (row: string, existed: number) =>
    `REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, ${index}); INSERT INTO _mother_${index} VALUES (${shadowRow(layout, row, existed)});`;
  const follow = (reached: readonly Edge[], existed: number, condition = "TRUE") => {
    const steps = reached.map((edge) => step(layouts, edge, existed, locking)).join(" ");
    const loop = `SET _mother_depth = 0; REPEAT SET _mother_grew = 0, _mother_depth = _mother_depth + 1; ${steps} UNTIL _mother_grew = 0 OR _mother_depth = ${MAX_CASCADE} END REPEAT;`;
    return reached.length === 0
      ? ""
      : `IF @@foreign_key_checks AND (${condition}) THEN ${fenced(reached, loop)} END IF;`;
  };
  // The shared lock makes a story's beginning and end wait for the app's open transactions.
  // Error 1146 is a missing table: `prisma db push` drops ours, and the app must still be able to write.
  const trigger = (name: string, event: string, body: string) =>
    `CREATE TRIGGER _mother_${index}_${name} ${event} ON ${backtickName(layout.table)} FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     ${locking("SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1")} IF _mother_open THEN ${body} END IF; END`;
  if (isKeyless(layout))
    return ["insert", "update", "delete"].map((event) => trigger(event, `BEFORE ${event}`, "BEGIN END;"));
  return [
    trigger("insert", "AFTER INSERT", record("NEW", 0)),
    trigger("update", "BEFORE UPDATE", `${record("OLD", 1)} ${follow(updateEdges, 1, isRekeyed)}`),
    trigger(
      "rekey",
      "AFTER UPDATE",
      `IF ${isRekeyed} THEN ${locking(countSkipped)} IF NOT _mother_skipped THEN ${record("NEW", 0)} ${follow(updateEdges, 0)} END IF; END IF;`,
    ),
    trigger("delete", "BEFORE DELETE", `${record("OLD", 1)} ${follow(reachedEdges(edges, index, "delete"), 1)}`),
  ];
}

/**
 * Reading a run's rows locks the gaps beside them, and with that the end of the shadow table, where every other
 * transaction writes. A row on each side keeps those gaps small until the commit, even once it is deleted.
 */
function fenced(edges: readonly Edge[], statements: string): string {
  const fences = [
    ["_mother_run - 1", `x'${"FF".repeat(32)}'`],
    ["_mother_run + 1", `x'${"00".repeat(32)}'`],
  ];
  const shadows = [...new Set(edges.map(({ parent }) => `_mother_${parent}`))];
  return [
    ...shadows.map((shadow) => `INSERT INTO ${shadow} (id, k, existed) VALUES ${fences.map((key) => `(${key}, 0)`)};`),
    statements,
    ...shadows.flatMap((shadow) => fences.map(([id, k]) => `DELETE FROM ${shadow} WHERE id = ${id} AND k = ${k};`)),
  ].join(" ");
}

/** Records the children of the rows that this run has recorded so far. */
function step(
  layouts: readonly Layout[],
  { parent, child, from, to, index }: Edge,
  existed: number,
  locking: (statement: string) => string,
): string {
  const layout = assertDefined(layouts[child]);
  const joined = from.map((cell, index) => `${column(layout, cell, "t")} = p.c${to[index]}`).join(" AND ");
  // A small table would be scanned, which locks all of its rows where the cascade itself locks only the children.
  const children = `${backtickName(layout.table)} t${index ? ` FORCE INDEX (${backtickName(index)})` : ""}`;
  const record = `INSERT IGNORE INTO _mother_${child} SELECT ${shadowRow(layout, "t", existed)} FROM _mother_${parent} p FORCE INDEX (PRIMARY) STRAIGHT_JOIN ${children} ON ${joined} WHERE p.id = _mother_run`;
  return `${locking(record)}
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, ${child}); END IF;`;
}

export function undoStatements(layout: Layout, index: number): string[] {
  const table = backtickName(layout.table);
  const { columns, cells } = storedCells(layout);
  return [
    `DELETE ${table} FROM ${touchedRows(layout, index)}`,
    `INSERT INTO ${table} (${columns}) SELECT ${cells} FROM ${firstStates(index, "@mother_mark")} WHERE existed`,
  ];
}

/** Fails at once if another transaction has locked one of the rows that the undo deletes. MariaDB needs no such trial. */
export function lockTrial(layout: Layout, index: number): string {
  return `SELECT COUNT(*) FROM ${touchedRows(layout, index)} FOR UPDATE /*!80000 NOWAIT */`;
}

function touchedRows(layout: Layout, index: number): string {
  const table = backtickName(layout.table);
  return `_mother_${index} STRAIGHT_JOIN ${table} ON ${sameKey(layout, index, table)} WHERE _mother_${index}.id > @mother_mark`;
}

export function firstStates(index: number, after: string): string {
  const shadow = `_mother_${index}`;
  return `(SELECT k, MIN(id) AS id FROM ${shadow} ${shadow}_all WHERE id > ${after} GROUP BY k) f JOIN ${shadow} ON ${shadow}.id = f.id AND ${shadow}.k = f.k`;
}

/** What the undo's statements call a table and its shadow. LOCK TABLES wants each alias. */
export function aliasesOf({ table }: Layout, index: number): string[] {
  return [backtickName(table), `_mother_${index}`, `_mother_${index} _mother_${index}_all`];
}

export function sameKey(layout: Layout, index: number, row: string): string {
  return layout.keys.map((cell) => `${column(layout, cell, row)} = _mother_${index}.c${cell}`).join(" AND ");
}

function shadowRow(layout: Layout, row: string, existed: number): string {
  // A TIMESTAMP's text depends on the writer's time zone.
  const exact = (cell: number) =>
    layout.columns[cell]?.type.startsWith("timestamp")
      ? `UNIX_TIMESTAMP(${column(layout, cell, row)})`
      : column(layout, cell, row);
  const key = `UNHEX(SHA2(CONCAT_WS(',', ${layout.keys.map((cell) => `HEX(CAST(${exact(cell)} AS BINARY))`)}), 256))`;
  return `_mother_run, ${key}, ${existed}, ${layout.columns.map((_, cell) => column(layout, cell, row)).join(", ")}`;
}

function column({ columns }: Layout, cell: number, row?: string): string {
  return (row ? `${row}.` : "") + backtickName(assertDefined(columns[cell]).name);
}
