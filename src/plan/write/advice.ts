import type { Column, Model } from "../../schema/model.js";
import { type Check, type Exclusion, PARTITIONS, type TableRules } from "../../schema/rules.js";
import { type Failure, setUpAdvice } from "../../support/failure.js";
import type { Row } from "../../support/objects.js";
import { loosely, messageOf } from "../../support/words.js";
import { isUnfit } from "../../values/limits.js";
import { readText } from "../../values/read.js";

/** What to change after the database refused a row. `invented` are the columns whose values we made up. */
export function adviceFor(
  model: Model,
  data: Row,
  invented: readonly Column[],
  cause: Failure,
  rules: TableRules,
): string {
  const setUp = setUpAdvice(cause);
  if (setUp) return setUp;
  const [reason, isUnique] = [cause.message, cause.kind === "unique"];
  const columns = [...model.columns.values()];
  const words = loosely(reason).replaceAll(loosely(model.table), " ");
  const mentioned = columns.filter(({ name, mapped = name }) =>
    mapped.length > 2
      ? words.includes(loosely(mapped))
      : new RegExp(`(?<![a-z])${mapped.replace(/\W/g, ".")}(?![a-z])`).test(reason),
  );
  const given = columns.filter(({ name }) => name in data && !invented.some((column) => column.name === name));
  const rule = brokenRule(rules, cause);
  if (rule?.name === PARTITIONS && rule.columns.length === 0)
    return `The table ${rules.table} has no partitions, so it can hold no row. Create one, in a migration or before the story.`;
  const guesses = [
    rule?.columns ?? [],
    isUnique && /_pkey\b|'PRIMARY'/.test(reason) ? model.identity : [],
    isUnique ? [] : given.filter((column) => isUnfit(column, data[column.name])),
    isUnique
      ? mentioned.filter((column) =>
          model.uniques.some((unique) => unique.includes(column) && unique.every((part) => mentioned.includes(part))),
        )
      : [],
    mentioned,
    invented,
    given,
    columns,
  ];
  const suspects = guesses.find((some) => some.length > 0) ?? [];
  const line = suspects.slice(0, 4).map((column) => `${fieldFor(column)}: ${isUnique ? "({ n }) => …" : "…"}`);
  return (
    (rule
      ? `  the rule: ${rule.name === rule.text ? "" : `${rule.name}, `}${rule.text}\n  its columns: ${rule.columns.map(({ name }) => name).join(", ")}\n`
      : "") +
    (rules.whyUnread ? `  the database's rules couldn't be read: ${rules.whyUnread}\n` : "") +
    unreadable(given, data) +
    `Give ${isUnique ? "a value that no other row has" : "values that the database accepts"}, in the call, in canned attributes, or in the builder:\n` +
    `  define("${model.name}", { attributes: { ${[...new Set(line)].join(", ")} } })`
  );
}

/** The check or index that the database's message names. */
function brokenRule(
  { checks, exclusions }: TableRules,
  { kind, message: reason }: Failure,
): Check | Exclusion | undefined {
  const named = [...checks, ...exclusions]
    .filter(({ name }) => reason.includes(name))
    .sort((one, other) => other.name.length - one.name.length);
  // SQLite names a partial index only by its columns.
  const listed = ({ columns }: Exclusion) =>
    columns.map(({ model, name, mapped = name }) => `${model.table}.${mapped}`).join(", ");
  // A row that fits no partition fails as a check that has no name.
  const partitions = kind === "check" ? checks.find(({ name }) => name === PARTITIONS) : undefined;
  return named[0] ?? partitions ?? exclusions.find((one) => reason.endsWith(`: ${listed(one)}`));
}

/** Why text that was passed for another type couldn't be read as that type. */
function unreadable(columns: readonly Column[], data: Row): string {
  for (const column of columns) {
    const value = data[column.name];
    try {
      if (typeof value === "string" && column.type !== "Decimal") readText(column, value);
    } catch (error) {
      return `${column.name}: ${messageOf(error)}\n`;
    }
  }
  return "";
}

function fieldFor(column: Column): string {
  return column.relations[0]?.name ?? column.name;
}
