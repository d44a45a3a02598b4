import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { ROOT } from "./generate.js";

/** The declarations of each entry point's exports, and of the interfaces that they reach. Type-level helpers are left out. */
export function publicDeclarations() {
  const { exports } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const entries = Object.entries(exports).flatMap(([name, { require }]) =>
    require ? [{ name, file: join(ROOT, require.types) }] : [],
  );
  const program = ts.createProgram(
    entries.map(({ file }) => file),
    { module: ts.ModuleKind.NodeNext, types: [] },
  );
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const isOurs = (node) => node.getSourceFile().fileName.startsWith(join(ROOT, "dist"));
  const declarationsOf = (symbol) =>
    (symbol?.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)?.declarations?.filter(isOurs) ??
    [];
  const seen = new Set();

  return entries.map(({ name, file }) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
    const exported = symbols.flatMap(declarationsOf);
    const reached = new Set(exported);
    const visit = (node) => {
      if (ts.isIdentifier(node)) for (const one of declarationsOf(checker.getSymbolAtLocation(node))) reached.add(one);
      ts.forEachChild(node, visit);
    };
    for (const declaration of reached) visit(declaration);
    const texts = [...reached]
      .filter((node) => (exported.includes(node) || ts.isInterfaceDeclaration(node)) && seen.size < seen.add(node).size)
      .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()));
    const names = symbols.map((symbol) => symbol.name).sort();
    return `# ${join("prisma-mother", name)}: ${names.join(", ")}\n\n${texts.join("\n")}\n`;
  });
}
