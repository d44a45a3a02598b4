import type { Client } from "../../database/client.js";
import { quoteName } from "../../database/sql.js";
import { nameOf, tokensOf } from "../../database/sql-tokens.js";
import { groupBy } from "../../support/objects.js";
import { coveredIds, type ExtraTables, isOurTable, MIGRATIONS_TABLE, type Tie } from "../coverage.js";
import type { OutwardKey } from "../safeguards.js";
import { type Shapes, shapeOf } from "../shapes.js";
import { describeIndex, isTextIndex, type TextIndex } from "./text-indexes.js";
import { isOurs, targetsOf, triggersIn } from "./triggers.js";

export interface Covered {
  readonly tables: readonly string[];
  readonly indexes: readonly TextIndex[];
  readonly outwardKeys: readonly OutwardKey[];
}

type KeyPart = Readonly<Record<"child" | "parent" | "own" | "parents", string>> & { readonly id: bigint };

const KEYS = `SELECT t.name AS child, k.id, k."table" AS parent, k."from" AS own,
    coalesce(k."to", (SELECT name FROM pragma_table_info(k."table") WHERE pk = k.seq + 1)) AS parents
  FROM pragma_table_list t, pragma_foreign_key_list(t.name) k WHERE t.schema = 'main' AND t.type = 'table' ORDER BY 1, 2, k.seq`;

/** `own` are the schema's tables. */
export async function covered(client: Client, own: readonly string[], extra: ExtraTables): Promise<Covered> {
  const listed = await client.$queryRawUnsafe<Record<"name" | "type" | "sql", string>>(
    `SELECT t.name, t.type, m.sql FROM pragma_table_list t JOIN sqlite_master m ON m.name = t.name AND m.type <> 'trigger'
     WHERE t.schema = 'main' AND t.name NOT LIKE 'sqlite\\_%' ESCAPE '\\' ORDER BY 1`,
  );
  const objects = listed.map((object) => ({ ...object, id: object.name.toLowerCase() }));
  const tables = objects.filter(({ type, name }) => type === "table" && !isOurTable(name));
  const indexes: TextIndex[] = [];
  for (const { name, sql } of objects) if (isTextIndex(sql)) indexes.push(await describeIndex(client, name, sql));
  const keys = (await client.$queryRawUnsafe<KeyPart>(KEYS)).map((part) => ({
    ...part,
    child: part.child.toLowerCase(),
    parent: part.parent.toLowerCase(),
  }));
  const isIndex = (id: string) => indexes.some(({ name }) => name.toLowerCase() === id);
  const triggers = indexes.length > 0 ? await triggersIn(client, "name NOT GLOB '_mother_*'") : [];
  const ties = [
    ...keys.map(({ parent, child }): Tie => [parent, child]),
    ...indexes.flatMap(({ name, content }): Tie[] => (content ? [[content, name.toLowerCase()]] : [])),
    ...triggers.flatMap((trigger) =>
      targetsOf(trigger).flatMap((id): Tie[] => (isIndex(id) ? [[trigger.tbl.toLowerCase(), id]] : [])),
    ),
    // An index may take its text from a view.
    ...objects.flatMap(({ type, id, sql }) =>
      type === "view" ? tokensOf(sql).map((word): Tie => [nameOf(word), id]) : [],
    ),
  ];
  const wanted = new Set(own.map((table) => table.toLowerCase()));
  const candidates = [...tables, ...indexes].map(({ name }) => {
    const id = name.toLowerCase();
    return { id, names: [name, `main.${name}`], isInSchema: wanted.has(id) };
  });
  const ids = coveredIds(candidates, ties, extra, { ignoresCase: true });
  const isCovered = ({ name }: { name: string }) => ids.has(name.toLowerCase());
  const outward = keys.filter(
    ({ child, parent }) => ids.has(child) && !ids.has(parent) && tables.some(({ id }) => id === parent),
  );
  const quoted = (id = "") => quoteName(tables.find((table) => table.id === id)?.name ?? id);
  return {
    tables: tables.filter(isCovered).map(({ name }) => name),
    indexes: indexes.filter(isCovered),
    outwardKeys: [...groupBy(outward, ({ child, id }) => `${id} ${child}`).values()].map((parts) => ({
      child: quoted(parts[0]?.child),
      parent: quoted(parts[0]?.parent),
      columns: parts.map((part) => [quoteName(part.own), quoteName(part.parents)]),
    })),
  };
}

export async function readShapes(client: Client): Promise<Shapes> {
  const objects = await client.$queryRawUnsafe<Record<"type" | "name" | "tbl" | "sql", string>>(
    "SELECT type, name, lower(tbl_name) AS tbl, sql FROM sqlite_master WHERE name NOT LIKE 'sqlite\\_%' ESCAPE '\\' ORDER BY name",
  );
  const shapes: [string, Shapes[string]][] = [];
  for (const parts of groupBy(objects, ({ tbl }) => tbl).values()) {
    const table = parts.find(({ type }) => type === "table");
    if (!table || isOurTable(table.name)) continue;
    const [migrations] =
      table.name === MIGRATIONS_TABLE ? await client.$queryRawUnsafe(`SELECT count(*) AS n FROM ${table.name}`) : [];
    const rest = parts.filter((part) => !isOurs(part)).map(({ sql }) => sql);
    shapes.push([table.name, shapeOf([table.sql, parts.length - rest.length], [...rest, migrations?.n])]);
  }
  return Object.fromEntries(shapes);
}
