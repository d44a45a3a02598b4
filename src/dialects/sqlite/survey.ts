import type { Sql } from "../../ports/sql.js";
import { assertDefined, groupBy } from "../../support/objects.js";
import { foldedName, quoteName, tokensOf } from "../../support/sql-text.js";
import { coveredIds, type Extra, type Tie } from "../shared/coverage.js";
import type { OutwardKey } from "../shared/safeguards.js";
import { readObjects, type SchemaObject, triggersIn, USERS_TRIGGERS } from "./catalog.js";
import { indexTerms } from "./parts/index-terms.js";
import { describeIndex, isTextIndex, type TextIndex } from "./parts/text-indexes.js";
import { targetsOf } from "./parts/trigger-text.js";

/** How one table's rows lie in the journal: `columns` are c0, c1…, and the first `keys` of them identify a row. */
export interface Layout {
  readonly table: string;
  readonly columns: readonly string[];
  readonly keys: number;
}

export interface Surveyed {
  readonly layout: Layout;
  /** Conditions for the rows that a NEW row would displace under OR REPLACE. */
  readonly conflicts: readonly string[];
}

export interface Survey {
  readonly tables: readonly Surveyed[];
  readonly indexes: readonly TextIndex[];
  readonly outwardKeys: readonly OutwardKey[];
}

/** What the journal covers. `own` are the schema's tables. */
export async function survey(db: Sql, own: readonly string[], extra: Extra): Promise<Survey> {
  const objects = (await readObjects(db)).map((object) => ({ ...object, id: object.name.toLowerCase() }));
  const tables = objects.filter(({ type }) => type === "table");
  const indexes: TextIndex[] = [];
  for (const { name, sql } of objects) if (isTextIndex(sql)) indexes.push(await describeIndex(db, name, sql));
  const keys = tables.flatMap(({ id: child, keys: parts }) => parts.map((part) => ({ ...part, child })));
  const isIndex = (id: string) => indexes.some(({ name }) => name.toLowerCase() === id);
  const triggers = indexes.length > 0 ? await triggersIn(db, USERS_TRIGGERS) : [];
  const ties = [
    ...keys.map(({ parent, child }): Tie => [parent, child]),
    ...indexes.flatMap(({ name, content }): Tie[] => (content ? [[content, name.toLowerCase()]] : [])),
    ...triggers.flatMap((trigger) =>
      targetsOf(trigger).flatMap((id): Tie[] => (isIndex(id) ? [[trigger.tbl.toLowerCase(), id]] : [])),
    ),
    // An index may take its text from a view.
    ...objects.flatMap(({ type, id, sql }) =>
      type === "view" ? tokensOf(sql).map((word): Tie => [foldedName(word), id]) : [],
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
    tables: tables.filter(isCovered).map(describe),
    indexes: indexes.filter(isCovered),
    outwardKeys: [...groupBy(outward, ({ child, id }) => `${id} ${child}`).values()].map((parts) => ({
      child: quoted(parts[0]?.child),
      parent: quoted(parts[0]?.parent),
      columns: parts.map((part) => [quoteName(part.own), quoteName(part.parents)]),
    })),
  };
}

function describe({ name: table, columns, uniques, hasRowid }: SchemaObject): Surveyed {
  const primary = columns.filter(({ pk }) => pk > 0).map(({ name }) => name);
  // A primary key without an index of its own is the rowid under another name.
  const isKeyed = !hasRowid || (primary.length === 1 && !uniques.some(({ origin }) => origin === "pk"));
  const keys = isKeyed
    ? primary
    : [
        assertDefined(
          ["_rowid_", "rowid", "oid"].find((alias) => !columns.some(({ name }) => name.toLowerCase() === alias)),
        ),
      ];
  const stored = columns.filter(({ name, hidden }) => !hidden && !keys.includes(name)).map(({ name }) => name);
  const newRow = `(SELECT ${columns.map(({ name }) => `NEW.${quoteName(name)} AS ${quoteName(name)}`).join(", ")})`;

  const conflicts = uniques.map(({ sql, parts }) => {
    const { terms, condition } = indexTerms(sql ?? "");
    const equalities = parts.map(({ name, coll }, index) =>
      name === null
        ? `(${terms[index]}) = (SELECT ${terms[index]} FROM ${newRow})`
        : `${quoteName(name)} = NEW.${quoteName(name)} COLLATE ${quoteName(coll)}`,
    );
    return [...equalities, ...(condition ? [`(${condition})`] : [])].join(" AND ");
  });
  if (hasRowid) conflicts.push(`${quoteName(assertDefined(keys[0]))} = NEW.${quoteName(assertDefined(keys[0]))}`);
  return { layout: { table, columns: [...keys, ...stored], keys: keys.length }, conflicts };
}
