import { Reference } from "../attributes/fields.js";
import type { MotherCore } from "../mother/core.js";
import type { Request } from "../plan/request.js";
import { runCall } from "../story/call.js";
import type { Scope } from "../story/scope.js";
import { assertDefined, type Row } from "../support/objects.js";
import { referencesIn, type SeedFile, type SeedItem } from "./seed-file.js";

/** Items per call: each call is all or nothing, and is one step of progress. */
const STEP = 2000;

/** Makes a seed file's items in their order, as many in each call as can share one. */
export async function seedItems(own: MotherCore, scope: Scope, { items, isExact }: SeedFile): Promise<void> {
  const core = isExact ? own.with({ skipsHooks: true }) : own;
  const rows = new Map<string, Row>();
  const resolved = (value: unknown): unknown => {
    if (value instanceof Reference) return assertDefined(rows.get(value.text));
    if (referencesIn(value).length === 0) return value;
    if (Array.isArray(value)) return value.map(resolved);
    return Object.fromEntries(Object.entries(value as Row).map(([key, part]) => [key, resolved(part)]));
  };
  const canJoin = (first: SeedItem, { kind, id, attributes }: SeedItem) =>
    (first.id === undefined ? id === undefined && kind === first.kind : id !== undefined) &&
    referencesIn([id, attributes]).every(({ text }) => rows.has(text));

  for (let start = 0, end = 1; start < items.length; start = end++) {
    const first = assertDefined(items[start]);
    while (end < items.length && end - start < STEP && canJoin(first, assertDefined(items[end]))) end++;
    const step = items.slice(start, end);
    const wanted = step.map(({ kind, id, attributes }) => ({
      kind: core.catalog.kinds.get(kind.name),
      id: id instanceof Reference ? resolved(id) : id,
      isRow: id instanceof Reference,
      attributes: resolved(attributes),
    }));
    const request: Request =
      first.id === undefined
        ? { verb: "imagine", kind: assertDefined(wanted[0]).kind, each: wanted.map(({ attributes }) => attributes) }
        : { verb: "spawn", wanted };
    const { objects } = await runCall(core, scope, request);
    for (const [index, { label }] of step.entries())
      if (label !== undefined) rows.set(label, assertDefined(objects[index]));
  }
}
