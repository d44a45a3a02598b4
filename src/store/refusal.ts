import { isUniqueViolation, reasonOf, setUpAdvice } from "../database/failures.js";
import { NotPersistedError } from "../errors.js";
import type { Node } from "../plan/node.js";
import type { Column, Model } from "../schema/model.js";
import { assertDefined, type Row } from "../support/objects.js";
import { loosely, showFields } from "../support/words.js";
import { isUnfit } from "../values/limits.js";

export function chainOf(node: Node): string {
  return node.askedBy ? `\n  needed by: ${node.chain.map(({ label }) => label).join(" → ")}` : "";
}

/** The database refused a write. */
export class Refused extends NotPersistedError {
  readonly #model: Model;
  readonly #rows: number;

  constructor(nodes: readonly Node[], data: Row, cause: unknown) {
    const node = assertDefined(nodes[0]);
    const model = assertDefined(node.kind.model);
    const reason = reasonOf(cause);
    const who = nodes.length > 1 ? `one of ${nodes.length} rows, starting with ${node.label}` : node.label;
    const advice = setUpAdvice(cause) ?? adviceFor(node, model, data, reason, isUniqueViolation(cause));
    super(
      `The database refused ${who}: ${reason}.${chainOf(node)}\n  values tried: { ${showFields(data)} }\n${advice}`,
      { cause },
    );
    this.#model = model;
    this.#rows = nodes.length;
  }

  /** Static, because test runners print an error's getters, and a model leads to the whole schema. */
  static about(error: Refused): { readonly model: Model; readonly rows: number } {
    return { model: error.#model, rows: error.#rows };
  }
}

function adviceFor(node: Node, model: Model, data: Row, reason: string, isUnique: boolean): string {
  const columns = [...model.columns.values()];
  const words = loosely(reason).replaceAll(loosely(model.table), " ");
  const mentioned = columns.filter(({ name, mapped = name }) =>
    mapped.length > 2
      ? words.includes(loosely(mapped))
      : new RegExp(`(?<![a-z])${mapped.replace(/\W/g, ".")}(?![a-z])`).test(reason),
  );
  const invented = columns.filter((column) => node.draft?.isInvented(column));
  const given = columns.filter(({ name }) => name in data && !invented.some((column) => column.name === name));
  const guesses = [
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
    `Give ${isUnique ? "a value that no other row has" : "values that the database accepts"}, in the call, in canned attributes, or in the builder:\n` +
    `  define("${model.name}", { attributes: { ${[...new Set(line)].join(", ")} } })`
  );
}

function fieldFor(column: Column): string {
  return column.relations[0]?.name ?? column.name;
}
