import { readAttributes } from "../builder/call-values.js";
import { namingColumn } from "../builder/identity.js";
import { ObjectNotFoundError } from "../errors.js";
import type { Call } from "../plan/call.js";
import type { Step } from "../plan/need.js";
import type { Node } from "../plan/node.js";
import { findChild } from "../plan/plan.js";
import { fits, savedRelatives } from "../plan/relate/saved-relatives.js";
import type { Wanted } from "../plan/request.js";
import { type Caller, runReading } from "../story/call.js";
import type { Scope } from "../story/scope.js";
import { assertDefined, isRecord } from "../support/objects.js";
import { show, showValue } from "../support/words.js";
import { sameValue } from "../values/compare.js";
import { isComputed } from "../values/computed.js";

interface ChildVerdict {
  /** The child in words, if it exists. */
  readonly label?: string;
  /** Why it doesn't. */
  readonly missing?: string;
  readonly differences: readonly { readonly field: string; readonly expected: string; readonly actual: string }[];
}

/** Whether a child exists and has the attributes. Writes nothing, and leaves the current characters as they are. */
export function checkChild(caller: Caller, scope: Scope, wanted: Wanted): Promise<ChildVerdict> {
  return runReading(caller, scope, function* (call): Step<ChildVerdict> {
    let node: Node;
    try {
      node = yield* findChild(call, wanted);
    } catch (error) {
      if (!(error instanceof ObjectNotFoundError)) throw error;
      return { missing: error.message.replace(/ Use spawn .*/, ""), differences: [] };
    }
    return { label: node.label, differences: yield* differencesFrom(call, wanted.attributes, node) };
  });
}

function* differencesFrom(call: Call, given: unknown, node: Node): Step<ChildVerdict["differences"]> {
  const { kind } = node;
  const row = assertDefined(node.row);
  const differences = [];
  for (const [field, value] of Object.entries(readAttributes(kind, given, call.catalog.rules))) {
    const [column, relation] = [kind.model?.columns.get(field), kind.model?.relations.get(field)];
    if (value === undefined) continue;
    if (isComputed(value) || field in kind.transient)
      throw kind.fault(
        `toHaveChild compares stored values, and ${field} is given none. Pass a value, or leave it out.`,
      );
    if (!relation) {
      const matcher = isRecord(value) && typeof value.asymmetricMatch === "function" ? value : undefined;
      const isSame = column ? () => sameValue(column, row[field], value) : () => show(row[field]) === show(value);
      if (matcher ? (matcher.asymmetricMatch as (actual: unknown) => boolean)(row[field]) : isSame()) continue;
      differences.push({ field, expected: showValue(field, value), actual: showValue(field, row[field]) });
      continue;
    }
    const there = yield* savedRelatives(call, relation, row);
    const count = typeof value === "number" ? value : Array.isArray(value) ? value.length : there.length;
    if (count === there.length && (yield* fits(call, kind, { [field]: value }, row, node))) continue;
    const naming = namingColumn(relation.target);
    const shown = there.map((one) => (naming ? one[naming.name] : relation.target.identityOf(one)));
    const actual = typeof value === "number" ? there.length : relation.list ? shown : (shown[0] ?? null);
    differences.push({ field, expected: show(value), actual: show(actual) });
  }
  return differences;
}
