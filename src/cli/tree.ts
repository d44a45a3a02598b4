import { describe } from "../mother/log.js";
import type { Node } from "../plan/node.js";
import { paint } from "./output.js";

export interface TreeStyle {
  /** An object's line, after its field. */
  heading(node: Node): string;
  details?(node: Node): string[];
}

const COLOURS = { made: "green", updated: "yellow", found: "cyan" } as const;

const OUTCOMES: TreeStyle = {
  heading: (node) => `${describe(node)} ${paint(COLOURS[node.outcome ?? "found"], node.outcome ?? "found")}`,
};

/** Each object that a call met, under the one that needed it. */
export function tree(root: Node, met: ReadonlySet<Node>, style = OUTCOMES, seen = new Set<Node>()): string {
  const lines: string[] = [];
  const visit = (node: Node, label: string, indent: string) => {
    if (seen.has(node)) return void lines.push(`${label}${node.label} ${paint("dim", "(see above)")}`);
    seen.add(node);
    lines.push(label + style.heading(node));
    const branches = met.has(node) ? branchesOf(node) : [];
    for (const detail of style.details?.(node) ?? [])
      lines.push(`${indent}${branches.length > 0 ? "│" : " "}  ${detail}`);
    branches.forEach(([field, next], index) => {
      const isLast = index === branches.length - 1;
      visit(next, `${indent}${isLast ? "└─" : "├─"} ${field}: `, `${indent}${isLast ? "   " : "│  "}`);
    });
  };
  visit(root, "", "");
  return lines.join("\n");
}

function branchesOf({ siblings, parents, dependents, askedBy }: Node): (readonly [string, Node])[] {
  const named = [...siblings.values()];
  const isLinkBack = (name: string, parent: Node) =>
    parent === askedBy?.node && parent.kind.model?.relations.get(askedBy.field)?.back?.name === name;
  return [
    ...siblings,
    ...[...parents]
      .filter(([{ name }, parent]) => !named.includes(parent) && !isLinkBack(name, parent))
      .map(([{ name }, parent]) => [name, parent] as const),
    ...[...(dependents ?? [])].flatMap(([{ name }, nodes]) => nodes.map((node) => [name, node] as const)),
  ];
}
