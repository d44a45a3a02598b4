import { originOfValue } from "../builder/layers.js";
import { spellOut } from "../identifier/format.js";
import type { Internals } from "../mother/internals.js";
import { describe } from "../mother/log.js";
import { concrete } from "../plan/cell.js";
import type { Node } from "../plan/node.js";
import type { Column } from "../schema/model.js";
import { assertDefined } from "../support/objects.js";
import { table } from "../support/table.js";
import { showFields, showValue } from "../support/words.js";
import { paint, print } from "./output.js";
import { wantedBy } from "./spawn.js";
import { type TreeStyle, tree } from "./tree.js";

const EXPLAINED: Required<TreeStyle> = {
  heading: (node) =>
    node.outcome === "made"
      ? `${node.label} ${paint("green", "would be made")}`
      : `${describe(node)} ${paint("cyan", "exists")}`,
  details(node) {
    const { kind, key, row, draft, askedBy } = node;
    if (!draft || node.outcome !== "made")
      return key ? [paint("dim", `found by ${showFields(concrete(key) ?? key)}`)] : [];
    const fields = kind.model
      ? [...kind.model.columns.values()].filter((column) => !isHeld(node, column)).map(({ name }) => name)
      : Object.keys(row ?? {});
    const rows = fields.flatMap((field) => {
      const [value, origin] = valueAndOrigin(node, field) ?? [];
      return origin ? [[field, value ?? "", paint("dim", key && field in key ? `${origin}, key` : origin)]] : [];
    });
    return [
      ...(askedBy?.why ? [paint("dim", `imagined, as ${askedBy.why}`)] : []),
      ...(rows.length > 0 ? table(rows).split("\n") : []),
    ];
  },
};

export async function explain(
  mother: Internals,
  identifiers: readonly string[],
  kind: string | undefined,
): Promise<void> {
  const { nodes, met, reuses } = await mother.spawn(wantedBy(mother, identifiers, kind), "explain");
  const agreed = (node: Node) =>
    reuses.flatMap(({ node: child, field, agreesWith }) =>
      child === node && agreesWith ? paint("dim", `its ${field} was chosen to agree with ${agreesWith}`) : [],
    );
  const style = { ...EXPLAINED, details: (node: Node) => [...agreed(node), ...EXPLAINED.details(node)] };
  for (const node of nodes) {
    const { template } = node.kind;
    if (template)
      print(`Template: ${template.text}\nRead as:  ${spellOut(node.kind, assertDefined(node.name).reading)}\n`);
    print(`${tree(node, met, style)}\n`);
  }
  print("Nothing was written.");
}

function isHeld({ parents }: Node, { relations }: Column): boolean {
  return relations.some((relation) => parents.has(relation));
}

function valueAndOrigin({ kind, key, row, draft }: Node, field: string): [string, string] | undefined {
  const column = kind.model?.columns.get(field);
  const value = showValue(field, row?.[field]);
  const origin = originOfValue(assertDefined(draft).layers, field);
  if (origin) return [value, origin];
  if (key && field in key) return [value, "the identifier"];
  if (draft?.isSettled(field)) return row?.[field] === null ? undefined : [value, "invented"];
  if (column?.generated) return [`${column.generated}()`, "the schema"];
  return column?.default === undefined ? undefined : [value, "the schema"];
}
