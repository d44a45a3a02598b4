import type { Internals } from "../mother/internals.js";
import type { Node } from "../plan/node.js";
import type { Wanted } from "../plan/request.js";
import { isSecret } from "../support/words.js";
import { print } from "./output.js";
import { tree } from "./tree.js";

export function wantedBy({ core }: Internals, identifiers: readonly string[], kind: string | undefined): Wanted[] {
  const named = kind === undefined ? undefined : core.catalog.kinds.get(kind);
  return identifiers.map((id) => ({ id, kind: named, naming: (name) => `--kind ${name}` }));
}

export async function spawn(
  mother: Internals,
  identifiers: readonly string[],
  options: { kind?: string; json?: boolean },
): Promise<void> {
  const { nodes, objects, met } = await mother.spawn(wantedBy(mother, identifiers, options.kind));
  const seen = new Set<Node>();
  if (options.json) print(JSON.stringify(objects, asJson, 2));
  else for (const node of nodes) print(tree(node, met, undefined, seen));
}

function asJson(field: string, value: unknown): unknown {
  if (isSecret(field, value)) return "***";
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
  return typeof value === "bigint" ? String(value) : value;
}
