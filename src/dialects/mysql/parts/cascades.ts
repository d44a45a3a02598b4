import type { Edge } from "../survey.js";

const ACTS = /CASCADE|SET NULL|SET DEFAULT/;

/** The foreign keys along which deleting a row of the table, or changing its key, can reach other rows. */
export function reachedEdges(edges: readonly Edge[], table: number, event: "delete" | "update"): Edge[] {
  const deleted = new Set<Edge>();
  const changed = new Set<Edge>();
  const change = (edge: Edge) => {
    if (changed.has(edge)) return;
    changed.add(edge);
    for (const next of edges)
      if (next.parent === edge.child && ACTS.test(next.onUpdate) && next.to.some((cell) => edge.from.includes(cell)))
        change(next);
  };
  const remove = (parent: number) => {
    for (const edge of edges) {
      if (edge.parent !== parent || !ACTS.test(edge.onDelete) || deleted.has(edge)) continue;
      deleted.add(edge);
      if (edge.onDelete === "CASCADE") remove(edge.child);
      else change(edge);
    }
  };
  if (event === "delete") remove(table);
  else for (const edge of edges) if (edge.parent === table && ACTS.test(edge.onUpdate)) change(edge);
  return [...new Set([...deleted, ...changed])];
}
