import type { Column, Model } from "../../schema/model.js";
import { backtickName, quoteName } from "../sql.js";
import { nameOf, tokensOf } from "../sql-tokens.js";

/** A condition on one row: a CHECK, a domain's CHECK, or the bounds of a table's partitions. */
export interface Check {
  readonly name: string;
  /** SQL, as the database gives it. */
  readonly text: string;
  readonly columns: readonly Column[];
  /** Whether the database can be asked about a row before it is written. */
  readonly isJudgeable: boolean;
}

/** A unique index or an exclusion constraint that the schema doesn't show. */
export interface Exclusion {
  readonly name: string;
  readonly text: string;
  readonly columns: readonly Column[];
  /** Whether an expression, such as `coalesce`, may make two nulls collide. */
  readonly hasExpression: boolean;
  /** For a partial index, the rows that it covers. */
  readonly where: Check | undefined;
}

/** What a table demands or does, beyond its model. */
export interface TableRules {
  /** Qualified and quoted. */
  readonly table: string;
  readonly checks: readonly Check[];
  readonly exclusions: readonly Exclusion[];
  readonly generated: ReadonlySet<Column>;
  /** NOT NULL, and without a default in the database. */
  readonly required: ReadonlySet<Column>;
  /** Required columns that Prisma doesn't know. Absent if the table wasn't read. */
  readonly hidden: readonly CatalogColumn[] | undefined;
  readonly types: ReadonlyMap<Column, string>;
  /** Whether a write to it runs the app's triggers. */
  readonly hasTriggers: boolean;
  readonly hasPolicies: boolean;
  /** Whether some trigger's text inserts into it. */
  readonly isFilledByTrigger: boolean;
}

export const NO_RULES: TableRules = {
  table: "",
  checks: [],
  exclusions: [],
  generated: new Set(),
  required: new Set(),
  hidden: undefined,
  types: new Map(),
  hasTriggers: false,
  hasPolicies: false,
  isFilledByTrigger: false,
};

export interface CatalogColumn {
  readonly name: string;
  /** For a domain, its base type. */
  readonly type: string;
  readonly isRequired: boolean;
  /** For a generated column, its expression or else empty text. */
  readonly expression: string | null;
}

/** A table as a dialect reads it. */
export interface CatalogTable {
  readonly namespace: string | undefined;
  readonly name: string;
  readonly columns: readonly CatalogColumn[];
  readonly checks: readonly { readonly name: string; readonly text: string }[];
  readonly uniques: readonly {
    readonly name: string;
    readonly text: string;
    /** Names and expressions. */
    readonly keys: readonly string[];
    readonly where: string | null;
    readonly isExclusion?: boolean;
  }[];
  /** The text of each trigger. */
  readonly triggers: readonly string[];
  readonly hasPolicies?: boolean;
}

/** `filled` are the names, in lower case, of the tables that triggers insert into. */
export function compileRules(model: Model, table: CatalogTable, filled: ReadonlySet<string>): TableRules {
  const byName = new Map(
    [...model.columns.values()].map((column) => [(column.mapped ?? column.name).toLowerCase(), column]),
  );
  const inTable = new Map(table.columns.map((column) => [column.name.toLowerCase(), column]));
  const known = (some: readonly CatalogColumn[]) => some.flatMap(({ name }) => byName.get(name.toLowerCase()) ?? []);
  const named = (text: string) => namesIn(text).flatMap((name) => inTable.get(name) ?? []);
  const sources = (text: string): CatalogColumn[] =>
    named(text).flatMap((column) => (column.expression ? named(column.expression) : column));
  const check = (name: string, text: string): Check => ({
    name,
    text,
    columns: [...new Set(known(sources(text)))],
    isJudgeable: named(text).every((column) => column.expression === null && byName.has(column.name.toLowerCase())),
  });
  const exclusions = table.uniques.flatMap(({ name, text, keys, where, isExclusion }) => {
    const all = [...new Set(known(keys.flatMap(sources)))];
    const hasExpression =
      !keys.every((key) => inTable.get(nameOf(key))?.expression === null) || /NULLS NOT DISTINCT/.test(text);
    // Rows under different parents never exclude each other, whatever their ranges.
    const parents = isExclusion ? all.filter(({ relations }) => relations.length > 0) : [];
    const columns = parents.length > 0 ? parents : all;
    const isDeclared =
      !hasExpression &&
      !isExclusion &&
      model.uniques.some((unique) => unique.length === all.length && unique.every((column) => all.includes(column)));
    return isDeclared
      ? []
      : { name, text, columns, hasExpression, where: where ? check(name, `coalesce((${where}), false)`) : undefined };
  });
  const quote = model.schema.provider === "mysql" ? backtickName : quoteName;
  return {
    table: [table.namespace, table.name].flatMap((part) => (part === undefined ? [] : quote(part))).join("."),
    checks: table.checks.map(({ name, text }) => check(name, text)),
    exclusions,
    generated: new Set(known(table.columns.filter(({ expression }) => expression !== null))),
    required: new Set(known(table.columns.filter(({ isRequired }) => isRequired))),
    hidden: table.columns.filter(({ name, isRequired }) => isRequired && !byName.has(name.toLowerCase())),
    types: new Map(table.columns.flatMap((column) => known([column]).map((own) => [own, column.type] as const))),
    hasTriggers: table.triggers.length > 0,
    hasPolicies: table.hasPolicies ?? false,
    isFilledByTrigger: filled.has(table.name.toLowerCase()),
  };
}

/** The words of an expression that can be columns: not texts, functions or types. */
function namesIn(text: string): string[] {
  const tokens = tokensOf(text.replace(/ARRAY\[/g, "(")).filter((token) => token.trim());
  return tokens
    .filter((token, index) => token[0] !== "'" && tokens[index + 1] !== "(" && tokens[index - 1] !== ":")
    .map(nameOf);
}

/** The texts and numbers that an expression holds. */
export function literalsIn(text: string): { readonly texts: string[]; readonly numbers: number[] } {
  const tokens = tokensOf(text.replace(/ARRAY\[/g, "("));
  const texts = tokens
    .filter((token) => token.length > 1 && token[0] === "'")
    .map((token) => token.slice(1, -1).replaceAll("''", "'"));
  const bare = tokens.map((token) => (/^["'`]/.test(token) ? " " : token)).join("");
  const digits = [
    ...(bare.match(/(?<![\w.])-?\d+(\.\d+)?(?!\w)/g) ?? []),
    ...texts.filter((one) => /^-?\d+(\.\d+)?$/.test(one)),
  ];
  // PostgreSQL may write a list as one array literal.
  const items = texts.flatMap(
    (one) =>
      /^\{(.+)\}$/
        .exec(one)?.[1]
        ?.split(",")
        .map((item) => item.replace(/^"|"$/g, "")) ?? one,
  );
  return { texts: [...new Set(items)], numbers: [...new Set(digits.map(Number))] };
}

/** The name of the check that stands for a table's partitions. */
export const PARTITIONS = "its partitions";
