import type { Session } from "../../ports/orm.js";
import type { Model } from "../../schema/model.js";
import type { TableRules } from "../../schema/rules.js";
import type { Schema } from "../../schema/schema.js";
import { assertDefined, groupBy } from "../../support/objects.js";
import { quoteName } from "../../support/sql-text.js";
import { asJson } from "../../values/codecs.js";
import type { TrialSyntax } from "../shared/judge.js";
import { rulesFrom } from "../shared/rules.js";
import { defaultNamespace, readTables } from "./catalog.js";

export async function readRules(session: Session, schema: Schema): Promise<(model: Model) => TableRules> {
  const models = [...schema.models.values()];
  const tables = await readTables(
    assertDefined(session.sql),
    models.map(({ table }) => table),
  );
  const byName = groupBy(tables, ({ name }) => name.toLowerCase());
  const isAmbiguous = models.some(
    ({ table, namespace }) => !namespace && (byName.get(table.toLowerCase())?.length ?? 0) > 1,
  );
  return rulesFrom(tables, quoteName, isAmbiguous ? await defaultNamespace(session, schema) : undefined);
}

export const TRIAL: TrialSyntax = {
  concat: (texts) => texts.join(" || "),
  table({ types }, columns, rows) {
    const records = rows.map((row, index) => ({
      _mother_row: index,
      ...Object.fromEntries(columns.map((column) => [column.mapped ?? column.name, asJson(column, row[column.name])])),
    }));
    const definitions = columns.map((column) => `${quoteName(column.mapped ?? column.name)} ${types.get(column)}`);
    const alias = quoteName(columns[0].model.table);
    return [`json_to_recordset($1::text::json) AS ${alias} (_mother_row int, ${definitions})`, JSON.stringify(records)];
  },
};
