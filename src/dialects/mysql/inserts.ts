import { asParameter } from "../../values/codecs.js";
import { SHAPES } from "../../values/other-types.js";
import { insertingRaw } from "../shared/raw-insert.js";
import { backtickName } from "./parts/text.js";

export const insertRaw = insertingRaw(async (db, table, cells, [open]) => {
  const parts = cells.map(({ column, type, value }) => {
    if (column) return ["?", asParameter(column, value)];
    if (/^(geometry|point)$/.test(type)) return ["ST_GeomFromText(?)", SHAPES.point];
    return [type.startsWith("vector") ? "STRING_TO_VECTOR(?)" : "?", value];
  });
  await db.execute(
    `INSERT INTO ${table} (${cells.map(({ name }) => backtickName(name))}) VALUES (${parts.map(([place]) => place)})`,
    ...parts.map(([, value]) => value),
  );
  return open ? db.query(`SELECT CAST(LAST_INSERT_ID() AS CHAR) AS ${backtickName(open.name)}`) : [];
});
