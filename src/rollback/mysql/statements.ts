import { backtickName } from "../../database/sql.js";
import { assertDefined } from "../../support/objects.js";
import { reachedEdges } from "./cascades.js";
import { type Edge, isKeyless, type Layout } from "./survey.js";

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
export function triggersFor(layouts: readonly Layout[], edges: readonly Edge[], index: number): string[] {
  const layout = assertDefined(layouts[index]);
  const updateEdges = reachedEdges(edges, index, "update");
  const watched = new Set([...layout.keys, ...updateEdges.flatMap(({ parent, to }) => (parent === index ? to : []))]);
  const isRekeyed = [...watched]
    .map(
      (cell) =>
        `NOT (CAST(${column(layout, cell, "OLD")} AS BINARY) <=> CAST(${column(layout, cell, "NEW")} AS BINARY))`,
    )
    .join(" OR ");

  const record = (row: string, existed: number) =>
    `SET _mother_run = UUID_SHORT(); INSERT INTO _mother_journal VALUES (_mother_run, ${index}); INSERT INTO _mother_${index} VALUES (${shadowRow(layout, row, existed)});`;
  const follow = (reached: readonly Edge[], existed: number, condition = "TRUE") =>
    reached.length === 0
      ? ""
      : `IF @@foreign_key_checks AND (${condition}) THEN SET _mother_depth = 0; REPEAT SET _mother_grew = 0, _mother_depth = _mother_depth + 1; ${reached.map((edge) => step(layouts, edge, existed)).join(" ")} UNTIL _mother_grew = 0 OR _mother_depth = ${MAX_CASCADE} END REPEAT; END IF;`;
  // The shared lock makes a story's end wait for the app's open transactions.
  // Error 1146 is a missing table: `prisma db push` drops ours, and the app must still be able to write.
  const trigger = (name: string, event: string, body: string) =>
    `CREATE TRIGGER _mother_${index}_${name} ${event} ON ${backtickName(layout.table)} FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     IF (SELECT token FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE) IS NOT NULL THEN ${body} END IF; END`;
  if (isKeyless(layout))
    return ["insert", "update", "delete"].map((event) => trigger(event, `BEFORE ${event}`, "BEGIN END;"));
  return [
    trigger("insert", "AFTER INSERT", record("NEW", 0)),
    trigger("update", "BEFORE UPDATE", `${record("OLD", 1)} ${follow(updateEdges, 1, isRekeyed)}`),
    trigger("rekey", "AFTER UPDATE", `IF ${isRekeyed} THEN ${record("NEW", 0)} ${follow(updateEdges, 0)} END IF;`),
    trigger("delete", "BEFORE DELETE", `${record("OLD", 1)} ${follow(reachedEdges(edges, index, "delete"), 1)}`),
  ];
}

/** Records the children of the rows that this run has recorded so far. */
function step(layouts: readonly Layout[], { parent, child, from, to }: Edge, existed: number): string {
  const layout = assertDefined(layouts[child]);
  const joined = from.map((cell, index) => `${column(layout, cell, "t")} = p.c${to[index]}`).join(" AND ");
  return `INSERT IGNORE INTO _mother_${child} SELECT ${shadowRow(layout, "t", existed)} FROM _mother_${parent} p STRAIGHT_JOIN ${backtickName(layout.table)} t ON ${joined} WHERE p.id = _mother_run;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, ${child}); END IF;`;
}

export function undoStatements(layout: Layout, index: number): string[] {
  const after = "@mother_mark";
  const table = backtickName(layout.table);
  const { columns, cells } = storedCells(layout);
  return [
    `DELETE ${table} FROM _mother_${index} s STRAIGHT_JOIN ${table} ON ${sameKey(layout, table)} WHERE s.id > ${after}`,
    `INSERT INTO ${table} (${columns}) SELECT ${cells} FROM ${firstStates(index, after)} WHERE s.existed`,
  ];
}

export function firstStates(index: number, after: string): string {
  return `(SELECT k, MIN(id) AS id FROM _mother_${index} WHERE id > ${after} GROUP BY k) f JOIN _mother_${index} s ON s.id = f.id AND s.k = f.k`;
}

export function sameKey(layout: Layout, row: string): string {
  return layout.keys.map((cell) => `${column(layout, cell, row)} = s.c${cell}`).join(" AND ");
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
