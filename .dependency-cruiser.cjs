/** From the bottom up. A folder may import only those before it. ARCHITECTURE.md says what each is for. */
const BELOW_PORTS = ["support", "schema", "identifier", "values", "types", "attributes", "builder"];
const ABOVE_PORTS = [
  "plan",
  "run",
  "journal",
  "copies",
  "story",
  "changes",
  "seed",
  "export",
  "mother",
  "codegen",
  "testing",
  "cli",
];
const LAYERS = [...BELOW_PORTS, "ports", ...ABOVE_PORTS];

const within = (...folders) => `^src/(${folders.join("|")})/`;
const rule = (name, from, to) => ({ name, severity: "error", from, to });

module.exports = {
  forbidden: [
    rule("no-circle", {}, { circular: true }),
    ...LAYERS.slice(0, -1).map((folder, index) =>
      rule(`${folder}-imports-from-above`, { path: within(folder) }, { path: within(...LAYERS.slice(index + 1)) }),
    ),
    rule("adapter-imports-from-above", { path: within("orm", "dialects") }, { path: within(...ABOVE_PORTS) }),
    rule(
      "adapter-imports-a-sibling",
      { path: "^src/((?:orm|dialects)/\\w+)/" },
      { path: within("orm", "dialects"), pathNot: ["^src/$1/", "^src/(dialects|orm)/shared/"] },
    ),
    rule("client-imports-a-dialect", { path: within("orm") }, { path: within("dialects") }),
    rule("dialect-imports-a-client", { path: within("dialects") }, { path: within("orm") }),
    // The declarations of runtime.ts have to lead to a client's types.
    rule(
      "only-the-index-shows-clients",
      { pathNot: within("orm") },
      { path: "^src/orm/\\w+/", pathNot: "/types\\.ts$" },
    ),
    rule("only-the-index-shows-dialects", { pathNot: within("dialects") }, { path: "^src/dialects/\\w+/" }),
    // The core is handed its client and its dialect. Copies have only a URL to choose by.
    rule(
      "core-chooses-an-adapter",
      {
        path: within(...BELOW_PORTS, "ports", "plan", "run", "journal", "story", "changes", "seed", "export", "mother"),
      },
      { path: within("orm", "dialects") },
    ),
    rule(
      "prisma-outside-orm",
      { path: "^src/", pathNot: within("orm") },
      { path: "(^|node_modules/)(@prisma/|prisma/)" },
    ),
    rule("ports-are-types", { path: within("ports") }, { dependencyTypesNot: ["type-only"] }),
    rule("planner-does-no-io", { path: within("plan") }, { dependencyTypes: ["core"], pathNot: "^(node:)?util$" }),
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: "node_modules" },
};
