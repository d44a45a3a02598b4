import ts from "typescript";
import { textOf } from "./docs.js";

/** The doc comments of a file's declarations of one name. With `members`, of what those declare. */
function documented(file, name, { members = false } = {}) {
  const source = ts.createSourceFile(file, textOf(`src/${file}`), ts.ScriptTarget.Latest, true);
  const found = [];
  const visit = (node) => {
    if (node.name?.getText() === name && !ts.isPropertyAccessExpression(node) && !ts.isImportSpecifier(node))
      found.push(...(members ? (node.members ?? []) : [node, node.type, node.parent.parent]));
    ts.forEachChild(node, visit);
  };
  visit(source);
  // Where overloads share one comment, the implementation has all of their parameters.
  const implementation = found.filter((node) => node?.jsDoc).length === 1 && found.find((node) => node?.body);
  const entries = found.flatMap((node) => {
    const comment = node?.jsDoc?.at(-1);
    if (!comment) return [];
    const parameters = (implementation || node).parameters
      ?.filter((one) => one.name.getText() !== "this")
      .map(
        (one) =>
          `${one.dotDotDotToken ? "..." : ""}${one.name.getText()}${one.questionToken || one.initializer ? "?" : ""}`,
      );
    const own = node.name?.getText() ?? name;
    const example = comment.tags?.find(({ tagName }) => tagName.text === "example")?.comment;
    return { name: own, parameters, text: comment.comment.replaceAll("\n", " "), example };
  });
  if (entries.length === 0) throw new Error(`src/${file} has no doc comment for ${name}.`);
  return entries.filter((entry) => !entry.name.startsWith('"~'));
}

const membersOf = (file, ...names) => names.flatMap((name) => documented(file, name, { members: true }));
const exportsOf = (file, ...names) => names.flatMap((name) => documented(file, name));
const called = (name, entries) => entries.map((entry) => ({ ...entry, name }));

function item({ name, parameters, text, example }) {
  const head = `- **\`${name}${parameters ? `(${parameters.join(", ")})` : ""}\`**: ${text}`;
  if (!example) return head;
  if (!/[\n`]/.test(example)) return `${head}\\\n  \`${example}\``;
  return `${head}\n\n${["```js", ...example.split("\n"), "```"].map((line) => `  ${line}`).join("\n")}`;
}

export const storyMembers = () => [
  ...membersOf("types/mother.ts", "Verbs", "Ending"),
  ...called("spawnUser", exportsOf("types/mother.ts", "Make")),
  ...called("findUser", exportsOf("types/mother.ts", "Find")),
];

const ERRORS = [
  "Mother",
  "BadChildIdentifier",
  "BadBuilder",
  "BadAttributes",
  "ObjectExists",
  "ObjectNotFound",
  "AmbiguousChild",
  "NotPersisted",
  "Story",
];

const sections = () => ({
  "## `generated/mother`": [
    ...called("createMother", exportsOf("types/create-mother.ts", "CreateMother")),
    ...called("define", membersOf("types/define.ts", "Define").reverse()),
  ],
  "### Options of `createMother`": membersOf("types/create-mother.ts", "MotherOptions"),
  "### Options of `define`": membersOf("types/define.ts", "Telling", "Using", "Hooks", "Persistence"),
  "## A mother or a story": storyMembers(),
  "## `prisma-mother`": [
    ...exportsOf("index.ts", "scenario", "loadBuilders", "useWorkerDatabase", "StoryOf"),
    ...exportsOf("values/sequence.ts", "sequence"),
    ...exportsOf("values/draws/draw.ts", "between", "oneOf", "maybe", "many", "existing"),
    ...exportsOf("values/lifelike/realistic.ts", "realistic"),
  ],
  "### Errors": exportsOf("errors.ts", ...ERRORS.map((name) => `${name}Error`)).map(({ example, ...entry }) => entry),
  "## `prisma-mother/vitest`": exportsOf("testing/vitest.ts", "workerDatabases", "storyFixtures", "storyMatchers"),
  "## `prisma-mother/playwright`": exportsOf(
    "testing/playwright.ts",
    "withWorkerDatabases",
    "storyFixtures",
    "storyMatchers",
  ),
  "### Options of `server`": membersOf("testing/playwright/settings.ts", "ServerOptions"),
  "## `prisma-mother/jest`": exportsOf("testing/jest.ts", "withWorkerDatabases"),
  "## Options of every runner": membersOf("testing/worker-database.ts", "DatabaseOptions"),
});

/** The text of docs/api.md. */
export function referencePage() {
  return `${[
    "<!-- Made from the doc comments by `npm run reference`. -->",
    "# API reference",
    "Your editor shows the exact types for your schema. A call's `options` are `traits` and Prisma's `include`.",
    ...Object.entries(sections()).flatMap(([heading, entries]) => [heading, entries.map(item).join("\n")]),
  ].join("\n\n")}\n`;
}
