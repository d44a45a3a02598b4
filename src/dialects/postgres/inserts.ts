import type { Session } from "../../ports/orm.js";
import type { Column } from "../../schema/model.js";
import { assertDefined } from "../../support/objects.js";
import { quoteName } from "../../support/sql-text.js";
import { asJson } from "../../values/codecs.js";
import { derivedSerials } from "../../values/key-value.js";
import { insertingRaw, returningInsert } from "../shared/raw-insert.js";
import { defaultNamespace } from "./catalog.js";

export const insertRaw = insertingRaw((db, table, cells, open) => {
  const source = `SELECT * FROM json_to_record($1::text::json) AS given (${cells.map(({ name, type }) => `${quoteName(name)} ${type}`)})`;
  const record = cells.map(({ name, column, value }) => [name, column ? asJson(column, value) : value]);
  return db.query(
    returningInsert(table, cells, open, source),
    ...(cells.length > 0 ? [JSON.stringify(Object.fromEntries(record))] : []),
  );
});

/** The app's next insert would collide with an explicit id. Those that are derived from names lie far above, and don't count. */
export async function advanceCounter(session: Session, column: Column): Promise<void> {
  const { model, name, mapped = name } = column;
  const [first, end] = derivedSerials(column);
  const table = `${quoteName(model.namespace ?? (await defaultNamespace(session, model.schema)))}.${quoteName(model.table)}`;
  await assertDefined(session.sql).query(
    `SELECT setval(sequence, highest)::text
     FROM (SELECT pg_get_serial_sequence($1, $2)::regclass AS sequence, max(${quoteName(mapped)})::bigint AS highest FROM ${table}
           WHERE ${quoteName(mapped)} < ${first} OR ${quoteName(mapped)} >= ${end}) AS state
     WHERE highest > coalesce(pg_sequence_last_value(sequence), 0)`,
    table,
    mapped,
  );
}
