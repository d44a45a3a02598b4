import { tokensOf } from "../support/sql-text.js";
import type { Column } from "./model.js";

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
  /** Whether its text says that they do. */
  readonly nullsCollide: boolean;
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
  /** Required columns that the client doesn't know. */
  readonly hidden: readonly { readonly name: string; readonly type: string }[];
  /** Whether the dialect has a value for each of those. */
  readonly canInsertRaw: boolean;
  readonly types: ReadonlyMap<Column, string>;
  /** Whether a write to it runs the app's triggers. */
  readonly hasTriggers: boolean;
  readonly hasPolicies: boolean;
  /** Whether some trigger's text inserts into it. */
  readonly isFilledByTrigger: boolean;
  /** Set if all this is unknown, because the catalog couldn't be read. */
  readonly whyUnread?: string;
}

export const NO_RULES: TableRules = {
  table: "",
  checks: [],
  exclusions: [],
  generated: new Set(),
  required: new Set(),
  hidden: [],
  canInsertRaw: false,
  types: new Map(),
  hasTriggers: false,
  hasPolicies: false,
  isFilledByTrigger: false,
};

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
