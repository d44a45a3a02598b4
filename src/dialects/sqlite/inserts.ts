import { asParameter } from "../../values/codecs.js";
import { insertingRaw, returningInsert } from "../shared/raw-insert.js";

export const insertRaw = insertingRaw((db, table, cells, open) =>
  db.query(
    returningInsert(table, cells, open, `VALUES (${cells.map(() => "?")})`),
    ...cells.map(({ column, value }) => (column ? asParameter(column, value) : value)),
  ),
);
