import type { Wanted } from "../plan/batch.js";
import { inferKind } from "../plan/infer.js";
import type { Node } from "../plan/node.js";
import type { Call } from "../story/call.js";
import type { Internals } from "../story/internals.js";
import { isSecret } from "../support/words.js";
import { print } from "./output.js";
import { tree } from "./tree.js";

export function wantedBy(identifiers: readonly string[], kind: string | undefined): (call: Call) => Wanted[] {
  return ({ engine: { kinds, canned }, memory }) =>
    identifiers.map((id) => ({
      id,
      kind: kind === undefined ? inferKind(id, kinds, canned, memory, (name) => `--kind ${name}`) : kinds.get(kind),
    }));
}

export async function spawn(
  mother: Internals,
  identifiers: readonly string[],
  options: { kind?: string; json?: boolean },
): Promise<void> {
  const { nodes, objects, call } = await mother.spawn(wantedBy(identifiers, options.kind));
  const seen = new Set<Node>();
  if (options.json) print(JSON.stringify(objects, asJson, 2));
  else for (const node of nodes) print(tree(node, call, undefined, seen));
}

function asJson(field: string, value: unknown): unknown {
  if (isSecret(field, value)) return "***";
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
  return typeof value === "bigint" ? String(value) : value;
}
