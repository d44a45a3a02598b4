import type { Model } from "../../schema/model.js";
import { type Check, NO_RULES, type TableRules } from "../../schema/rules.js";
import { getOrCreate, groupBy } from "../../support/objects.js";
import { foldedName, quoteName, tokensOf } from "../../support/sql-text.js";
import { textOfType } from "../../values/other-types.js";

interface CatalogColumn {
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

const INSERT = /\b(?:insert|replace)\s+(?:or\s+\w+\s+|ignore\s+)?into\s+(?:["`\w]+\.)?["`[]?([^\s"`\](]+)/gi;

/** `namespace` is that of the models which name none, where several have a table of one name. */
export function rulesFrom(
  tables: readonly CatalogTable[],
  quote = quoteName,
  namespace?: string,
): (model: Model) => TableRules {
  const byName = groupBy(tables, ({ name }) => name.toLowerCase());
  const triggers = tables.flatMap((table) => table.triggers).join("\n");
  const filled = new Set([...triggers.matchAll(INSERT)].map(([, name = ""]) => name.toLowerCase()));
  const compiled = new Map<Model, TableRules>();
  return (model) =>
    getOrCreate(compiled, model, () => {
      const own = model.namespace ?? namespace;
      const fits = byName
        .get(model.table.toLowerCase())
        ?.filter((one) => !own || !one.namespace || one.namespace === own);
      const table = fits?.find(({ name }) => name === model.table) ?? fits?.[0];
      return table ? compileRules(model, table, filled, quote) : NO_RULES;
    });
}

/** `filled` are the names, in lower case, of the tables that triggers insert into. */
function compileRules(
  model: Model,
  table: CatalogTable,
  filled: ReadonlySet<string>,
  quote: (name: string) => string,
): TableRules {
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
    const nullsCollide = /NULLS NOT DISTINCT/.test(text) || keys.some((key) => /\b(coalesce|ifnull)\(/i.test(key));
    const hasExpression = nullsCollide || !keys.every((key) => inTable.get(foldedName(key))?.expression === null);
    // Rows under different parents never exclude each other, whatever their ranges.
    const parents = isExclusion ? all.filter(({ relations }) => relations.length > 0) : [];
    const columns = parents.length > 0 ? parents : all;
    const isDeclared =
      !hasExpression &&
      !isExclusion &&
      model.uniques.some((unique) => unique.length === all.length && unique.every((column) => all.includes(column)));
    return isDeclared
      ? []
      : {
          name,
          text,
          columns,
          hasExpression,
          nullsCollide,
          where: where ? check(name, `coalesce((${where}), false)`) : undefined,
        };
  });
  const hidden = table.columns.filter(({ name, isRequired }) => isRequired && !byName.has(name.toLowerCase()));
  return {
    table: [table.namespace, table.name].flatMap((part) => (part === undefined ? [] : quote(part))).join("."),
    checks: table.checks.map(({ name, text }) => check(name, text)),
    exclusions,
    generated: new Set(known(table.columns.filter(({ expression }) => expression !== null))),
    required: new Set(known(table.columns.filter(({ isRequired }) => isRequired))),
    hidden,
    canInsertRaw: hidden.every(({ type }) => textOfType(type, "") !== undefined),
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
    .map(foldedName);
}
