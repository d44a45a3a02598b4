/** From the bottom up. A folder may import only those before it. docs/architecture.md says what each is for. */
const LAYERS = [
  "support",
  "schema",
  "identifier",
  "values",
  "types",
  "attributes",
  "database",
  "builder",
  "plan",
  "store",
  "run",
  "rollback",
  "story",
  "changes",
  "mother",
  "copies",
  "generator",
  "project",
  "testing",
  "cli",
];

module.exports = {
  forbidden: [
    {
      // Types may refer to each other, as a model and its schema do.
      name: "no-circle",
      severity: "error",
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ["type-only"] } },
    },
    {
      name: "no-circle-of-types-in-the-core",
      severity: "error",
      from: { path: "^src/(plan|store|run|story|changes|mother)/" },
      to: { circular: true },
    },
    ...LAYERS.slice(0, -1).map((folder, index) => ({
      name: `${folder}-imports-from-above`,
      severity: "error",
      from: { path: `^src/${folder}/` },
      to: { path: `^src/(${LAYERS.slice(index + 1).join("|")})/` },
    })),
    {
      name: "planner-does-no-io",
      severity: "error",
      from: { path: "^src/plan/" },
      to: { dependencyTypes: ["core"], pathNot: "^(node:)?util$" },
    },
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: "node_modules" },
};
