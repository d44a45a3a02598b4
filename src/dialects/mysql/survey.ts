import type { Sql } from "../../ports/sql.js";
import { assertDefined, groupBy } from "../../support/objects.js";
import { coveredIds, type Extra, isOurTable, type Tie, withTied } from "../shared/coverage.js";
import type { OutwardKey } from "../shared/safeguards.js";
import { type ForeignKey, readColumns, readForeignKeys, readIndexes, readTables } from "./catalog.js";
import { backtickName } from "./parts/text.js";

/** How one table's rows lie in its shadow table: `columns` are c0, c1…, and `keys` index those that identify a row. */
export interface Layout {
  readonly table: string;
  readonly columns: readonly { readonly name: string; readonly type: string; readonly isGenerated: boolean }[];
  readonly keys: readonly number[];
}

/** A foreign key, between tables and columns given by index. */
export interface Edge {
  readonly parent: number;
  readonly child: number;
  readonly from: readonly number[];
  readonly to: readonly number[];
  /** The child's index that begins with the foreign key. */
  readonly index: string | undefined;
  readonly onDelete: string;
  readonly onUpdate: string;
}

/** The database's tables, ours aside. */
interface Layouts {
  readonly layouts: readonly Layout[];
  readonly foreignKeys: readonly ForeignKey[];
  /** The columns of each table's indexes, in their order. */
  readonly indexes: ReadonlyMap<string, readonly Record<"idx" | "name", string>[]>;
  readonly ignoresCase: boolean;
}

export interface Survey {
  readonly layouts: readonly Layout[];
  readonly edges: readonly Edge[];
  readonly outwardKeys: readonly OutwardKey[];
}

export function isKeyless({ keys }: Layout): boolean {
  return keys.length === 0;
}

export async function readLayouts(db: Sql): Promise<Layouts> {
  const [tables, columns, indexes] = [await readTables(db), await readColumns(db), await readIndexes(db)];
  const columnsOf = groupBy(columns, ({ tbl }) => tbl);
  const indexesOf = groupBy(indexes, ({ tbl }) => tbl);
  const layouts = tables
    .filter(({ tbl }) => !isOurTable(tbl))
    .map(({ tbl, engine }): Layout => {
      const own = (columnsOf.get(tbl) ?? []).map(({ name, type, coll, formula }) => ({
        name,
        type: coll ? `${type} COLLATE ${coll}` : type,
        isGenerated: Boolean(formula),
      }));
      const key = [...groupBy(indexesOf.get(tbl) ?? [], ({ idx }) => idx).values()].find((parts) =>
        parts.every(({ name, nullable, repeats }) => name && nullable !== "YES" && repeats === "0"),
      );
      return {
        table: tbl,
        columns: own,
        // Another engine keeps a write whose record is rolled back, so its tables are copied whole too.
        keys: (key && engine === "InnoDB" ? key : []).map((part) => own.findIndex(({ name }) => name === part.name)),
      };
    });
  return {
    layouts,
    foreignKeys: await readForeignKeys(db),
    indexes: indexesOf,
    ignoresCase: tables.some(({ folds }) => folds !== "0"),
  };
}

/** `own` are the schema's tables. */
export function survey(catalog: Layouts, own: readonly string[], extra: Extra): Survey {
  const { ignoresCase, foreignKeys } = catalog;
  const folded = (name: string) => (ignoresCase ? name.toLowerCase() : name);
  const wanted = new Set(own.map(folded));
  const inside = foreignKeys.filter(({ database }) => database === undefined);
  const ties = inside.map(({ parent, table }): Tie => [parent, table]);
  const candidates = catalog.layouts.map(({ table }) => ({
    id: table,
    names: [table],
    isInSchema: wanted.has(folded(table)),
  }));
  const covered = coveredIds(candidates, ties, extra, { ignoresCase });
  // Triggers can't follow a cascade through a table without a key, so what lies behind one is copied whole too.
  const keyless = catalog.layouts.filter((layout) => covered.has(layout.table) && isKeyless(layout));
  const copied = withTied(
    keyless.map(({ table }) => table),
    ties,
  );
  const layouts = catalog.layouts
    .filter(({ table }) => covered.has(table))
    .map((layout) => (copied.has(layout.table) ? { ...layout, keys: [] } : layout));

  const indexOf = (table: string) => layouts.findIndex((layout) => layout.table === table && !isKeyless(layout));
  const cellOf = (table: number, column: string) =>
    assertDefined(layouts[table]).columns.findIndex(({ name }) => name.toLowerCase() === column.toLowerCase());
  const edges = inside.flatMap(({ columns, onDelete, onUpdate, ...key }) => {
    const [parent, child] = [indexOf(key.parent), indexOf(key.table)];
    if (parent < 0 || child < 0) return [];
    const [from, to] = [columns.map(([one]) => cellOf(child, one)), columns.map(([, one]) => cellOf(parent, one))];
    const index = [...groupBy(catalog.indexes.get(key.table) ?? [], ({ idx }) => idx)].find(([, parts]) =>
      columns.every(([own], place) => parts[place]?.name?.toLowerCase() === own.toLowerCase()),
    )?.[0];
    return { parent, child, from, to, index, onDelete, onUpdate };
  });
  const isUncovered = (parent: string) => !covered.has(parent) && candidates.some(({ id }) => id === parent);
  const outwardKeys = inside
    .filter(({ table, parent }) => covered.has(table) && isUncovered(parent))
    .map(({ table, parent, columns }) => ({
      child: backtickName(table),
      parent: backtickName(parent),
      columns: columns.map(([one, other]) => [backtickName(one), backtickName(other)] as const),
    }));
  return { layouts, edges, outwardKeys };
}
