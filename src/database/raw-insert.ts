import { randomUUID } from "node:crypto";
import { type Column, type Model, needsValue } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import { deriveKey } from "../values/key-value.js";
import { readText } from "../values/read.js";
import type { Client } from "./client.js";
import { asJson, asParameter } from "./codecs.js";
import type { TableRules } from "./constraints/table-rules.js";
import { backtickName, quoteName } from "./sql.js";

const SHAPES: Readonly<Record<string, string>> = {
  point: "POINT(0 0)",
  linestring: "LINESTRING(0 0, 1 1)",
  polygon: "POLYGON((0 0, 0 1, 1 1, 0 0))",
  multipoint: "MULTIPOINT(0 0)",
  multilinestring: "MULTILINESTRING((0 0, 1 1))",
  multipolygon: "MULTIPOLYGON(((0 0, 0 1, 1 1, 0 0)))",
};

/** Prisma has no `create` for a model with a required `Unsupported` column, and insists on a value for a generated one. */
export function needsRawInsert(model: Model, { generated }: TableRules): boolean {
  return model.unwritable.length > 0 || (generated.size > 0 && [...generated].some(needsValue));
}

/** Whether an insert either gives its row or leaves none. On MySQL, Prisma may lose a key that the database generates. */
export function isOneStatement(model: Model, rules: TableRules): boolean {
  const mayLoseKey =
    model.schema.provider === "mysql" && model.identity.some(({ generated }) => generated === "dbgenerated");
  return !mayLoseKey && !needsRawInsert(model, rules);
}

export function canInsertRaw({ hidden }: TableRules): boolean {
  return hidden?.every(({ type }) => textOfType(type, "") !== undefined) ?? false;
}

/** A value for a type that Prisma doesn't support, as text. `word` differs from row to row. */
function textOfType(type: string, word: string): string | undefined {
  const [, name = "", arguments_ = ""] = /([\w ]+?)"?(?:\((.*)\))?$/.exec(type.toLowerCase()) ?? [];
  const [first = "", second] = arguments_.split(",");
  if (name === "vector" || name === "halfvec")
    return `[${Array.from({ length: Number(first) || 3 }, (_, index) => (index ? 0 : 1))}]`;
  if (name === "geometry" || name === "geography")
    return `${second ? `SRID=${second};` : ""}${SHAPES[first] ?? SHAPES.point}`;
  if (name.startsWith("interval")) return "1 day";
  const fixed = {
    tsvector: "example",
    ltree: `example${word}`,
    point: "(0,0)",
    cidr: "10.0.0.0/8",
    ipaddress: "10.0.0.1",
    macaddr: "02:00:00:00:00:01",
    hstore: "example=>1",
  };
  return (
    (fixed as Record<string, string>)[name] ??
    (name.endsWith("range") ? (name.includes("multi") ? "{}" : "empty") : undefined)
  );
}

/** Inserts one row, with the defaults that Prisma would have filled in, and gives its primary key. */
export async function insertRaw(client: Client, model: Model, rules: TableRules, given: Row): Promise<Row> {
  const { provider } = model.schema;
  const quote = provider === "mysql" ? backtickName : quoteName;
  const data = { ...given };
  for (const column of model.columns.values())
    if (data[column.name] === undefined) data[column.name] = clientDefault(column, rules);
  const columns = [...model.columns.values()].filter(({ name }) => data[name] !== undefined);
  const hidden = (rules.hidden ?? []).map(({ name, type }) => ({
    name,
    type,
    text: textOfType(type, randomUUID().slice(0, 8)),
  }));
  const names = [...columns.map(({ name, mapped = name }) => mapped), ...hidden.map(({ name }) => name)];
  const open = model.identity.filter(({ name }) => data[name] === undefined);
  const into = `INSERT INTO ${rules.table} ${names.length > 0 || provider === "mysql" ? `(${names.map(quote)})` : ""}`;
  const returning = `RETURNING ${[...open.map(({ name, mapped = name }) => `CAST(${quote(mapped)} AS text) AS ${quote(name)}`), "1 AS _mother"]}`;

  let returned: Row[];
  if (provider === "mysql") {
    const isShape = (type: string) => /^(geometry|point)$/.test(type);
    const places = [
      ...columns.map(() => "?"),
      ...hidden.map(({ type }) =>
        isShape(type) ? "ST_GeomFromText(?)" : type.startsWith("vector") ? "STRING_TO_VECTOR(?)" : "?",
      ),
    ];
    const values = [
      ...columns.map((column) => asParameter(column, data[column.name])),
      ...hidden.map(({ type, text }) => (isShape(type) ? SHAPES.point : text)),
    ];
    await client.$executeRawUnsafe(`${into} VALUES (${places})`, ...values);
    returned = open[0]
      ? await client.$queryRawUnsafe(`SELECT CAST(LAST_INSERT_ID() AS CHAR) AS ${quote(open[0].name)}`)
      : [];
  } else if (names.length === 0) returned = await client.$queryRawUnsafe(`${into} DEFAULT VALUES ${returning}`);
  else if (provider === "sqlite") {
    const values = [
      ...columns.map((column) => asParameter(column, data[column.name])),
      ...hidden.map(({ text }) => text),
    ];
    returned = await client.$queryRawUnsafe(`${into} VALUES (${names.map(() => "?")}) ${returning}`, ...values);
  } else {
    const values = [...columns.map((column) => asJson(column, data[column.name])), ...hidden.map(({ text }) => text)];
    const types = [...columns.map((column) => rules.types.get(column)), ...hidden.map(({ type }) => type)];
    returned = await client.$queryRawUnsafe(
      `${into} SELECT * FROM json_to_record($1::text::json) AS given (${names.map((name, index) => `${quote(name)} ${types[index]}`)}) ${returning}`,
      JSON.stringify(Object.fromEntries(names.map((name, index) => [name, values[index]]))),
    );
  }
  for (const column of open) data[column.name] = readText(column, String(returned[0]?.[column.name]));
  return model.identityOf(data);
}

function clientDefault(column: Column, { required, generated }: TableRules): unknown {
  if (generated.has(column) || column.generated === "autoincrement" || column.generated === "dbgenerated")
    return undefined;
  if (column.generated === "now" || column.generated === "updatedAt") return new Date();
  if (column.generated) return deriveKey(column, "", randomUUID());
  if (!required.has(column) && !column.model.identity.includes(column)) return undefined;
  return column.type === "Json" && column.default !== undefined ? JSON.parse(String(column.default)) : column.default;
}
