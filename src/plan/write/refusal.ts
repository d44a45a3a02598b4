import { BadBuilderError, NotPersistedError } from "../../errors.js";
import { type Column, describeColumn, type Model } from "../../schema/model.js";
import type { Check, TableRules } from "../../schema/rules.js";
import { type Failure, quotedIn } from "../../support/failure.js";
import { assertDefined, type Row } from "../../support/objects.js";
import { showFields, showValue } from "../../support/words.js";
import { holds, resolved } from "../cell.js";
import type { Node } from "../node.js";
import { adviceFor } from "./advice.js";

export function chainOf(node: Node): string {
  return node.askedBy ? `\n  needed by: ${node.chain.map(({ label }) => label).join(" → ")}` : "";
}

/** The database refused a write. */
export class Refused extends NotPersistedError {
  readonly #model: Model;
  readonly #rows: number;
  readonly #invented: readonly Column[];
  readonly #failure: Failure;

  constructor(nodes: readonly Node[], data: Row, cause: Failure, rules: TableRules) {
    const node = assertDefined(nodes[0]);
    const model = assertDefined(node.kind.model);
    const reason = cause.message;
    const who = nodes.length > 1 ? `one of ${nodes.length} rows, starting with ${node.label}` : node.label;
    const invented = [...model.columns.values()].filter((column) => node.draft?.isInvented(column));
    const advice = adviceFor(model, data, invented, cause, rules);
    super(
      `The database refused ${who}: ${reason}.${chainOf(node)}${node.inTheWay && nodes.length === 1 ? `\n  in the way: ${node.inTheWay}` : ""}\n  values tried: { ${showFields(data)} }\n${advice}`,
      { cause },
    );
    this.#model = model;
    this.#rows = nodes.length;
    this.#invented = invented;
    this.#failure = cause;
  }

  /** Static, because test runners print an error's getters, and a model leads to the whole schema. */
  static about(error: Refused) {
    return { model: error.#model, rows: error.#rows, invented: error.#invented, failure: error.#failure };
  }
}

/** Every value that a unique column may hold is taken. */
export class OutOfValues extends NotPersistedError {
  readonly #node: Node;
  readonly #isClosed: boolean;

  constructor(node: Node, column: Column, checks: readonly Check[] = []) {
    const rules = checks.map(({ name, text }) => `\n  the rule: ${name === text ? "" : `${name}, `}${text}`).join("");
    super(
      `${describeColumn(column)} is unique and has run out of values for ${node.label}.${chainOf(node)}${rules}\n` +
        `Widen the column, make fewer rows, or give the values yourself:\n  define("${column.model.name}", { attributes: { ${column.name}: ({ n }) => … } })`,
    );
    this.#node = node;
    this.#isClosed = column.enum !== undefined || checks.length > 0;
  }

  /** Whether an existing row will do instead: for a parent, or where the table was never meant to hold more. */
  static allowsExisting(error: unknown, node: Node): boolean {
    return (
      error instanceof OutOfValues && error.#node === node && (error.#isClosed || node.askedBy?.supplied !== undefined)
    );
  }
}

export function requiredCycle(steps: readonly string[]): BadBuilderError {
  return new BadBuilderError(
    `These need each other, so none can be written first: ${steps.join(" → ")}. ` +
      "Make one of the relations optional, or give it a row that exists or a foreign key.",
  );
}

/** A trigger, an extension or the column's precision may change the very value that a new child is found by. */
export function refuseRewrittenKey({ key, row, cell, kind, label }: Node): void {
  for (const field in key) {
    if (row?.[field] === undefined || row[field] === resolved(key[field]) || holds(cell, { [field]: key[field] }))
      continue;
    throw kind.fault(
      `${label} was saved with ${showFields({ [field]: row[field] })} in place of ${showValue(field, resolved(key[field]))}, so it could not be found again. ` +
        "Write the identifier as the database keeps it, compute that value in attributes, or give the builder another key.",
    );
  }
}

/** Some databases take 0 in an autoincrement column for "the next number". */
export function refuseLostZero({ cell: { data, model }, label }: Node, row: Row): void {
  for (const { name, generated } of model?.identity ?? [])
    if (generated === "autoincrement" && String(data?.[name]) === "0" && String(row[name]) !== "0")
      throw new NotPersistedError(
        `${label} can't have ${name} 0, because the database takes that for the next ${name}. Give it another, or add NO_AUTO_VALUE_ON_ZERO to the server's sql_mode.`,
      );
}

/** A deferred constraint's error names no row. These are the call's rows in the table that it names, or else in the last. */
export function suspectsAtCommit(
  written: readonly Node[],
  cause: Failure,
  rulesOf: (model: Model) => TableRules,
): Node[] {
  const reason = cause.message;
  const models = [...new Set(written.flatMap(({ kind }) => kind.model ?? []))];
  const byRule = models.find((model) => rulesOf(model).exclusions.some(({ name }) => reason.includes(name)));
  const byTable = models
    .filter(({ table }) => quotedIn(cause).some((name) => name.startsWith(table)))
    .sort((one, other) => other.table.length - one.table.length);
  return written.filter(({ kind }) => kind.model === (byRule ?? byTable[0] ?? models.at(-1)));
}
