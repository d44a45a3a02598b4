export const SHAPES: Readonly<Record<string, string>> = {
  point: "POINT(0 0)",
  linestring: "LINESTRING(0 0, 1 1)",
  polygon: "POLYGON((0 0, 0 1, 1 1, 0 0))",
  multipoint: "MULTIPOINT(0 0)",
  multilinestring: "MULTILINESTRING((0 0, 1 1))",
  multipolygon: "MULTIPOLYGON(((0 0, 0 1, 1 1, 0 0)))",
};

/** A value for a type that the client doesn't support, as text. `word` differs from row to row. */
export function textOfType(type: string, word: string): string | undefined {
  const [, name = "", arguments_ = ""] = /([\w ]+?)"?(?:\((.*)\))?$/.exec(type.toLowerCase()) ?? [];
  const [first = "", second] = arguments_.split(",");
  if (name === "vector" || name === "halfvec")
    return `[${Array.from({ length: Number(first) || 3 }, (_, index) => (index ? 0 : 1))}]`;
  if (name === "geometry" || name === "geography")
    return `${second ? `SRID=${second};` : ""}${SHAPES[first] ?? SHAPES.point}`;
  if (name.startsWith("interval")) return "1 day";
  const fixed = {
    tsvector: "example",
    ltree: `example${word}`,
    point: "(0,0)",
    cidr: "10.0.0.0/8",
    ipaddress: "10.0.0.1",
    macaddr: "02:00:00:00:00:01",
    hstore: "example=>1",
  };
  return (
    (fixed as Record<string, string>)[name] ??
    (name.endsWith("range") ? (name.includes("multi") ? "{}" : "empty") : undefined)
  );
}
