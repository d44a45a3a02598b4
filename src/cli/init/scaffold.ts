import type { ModelDescription, RelationDescription } from "../../schema/description.js";
import { lowerFirst, titled } from "../../support/words.js";

/** The language's own words, and the names that mothers/index.ts uses. */
const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public return
  static super switch this throw true try typeof undefined var void while with yield
  createMother define exports module mother prisma process require url`.split(/\s+/),
);

/** `index.ts` is the mother's. */
export function fileStemFor(model: string): string {
  return model.toLowerCase() === "index" ? "index-builder" : lowerFirst(model);
}

export function variableFor(model: string): string {
  const kind = lowerFirst(model);
  return RESERVED.has(kind) ? `${kind}Builder` : kind;
}

export function builderFile(model: ModelDescription, generated: string): string {
  const template = suggestTemplate(model);
  const identifier = template ? `  identifier: ${JSON.stringify(template)},\n` : "";
  return `import { define } from ${JSON.stringify(generated)};\n\nexport const ${variableFor(model.name)} = define("${model.name}", {\n${identifier}  attributes: {},\n});\n`;
}

export function attributesFile(model: ModelDescription, jsonSchema: string): string {
  const isUnique = (name: string) => [model.identity.fields, ...model.uniques].some((key) => String(key) === name);
  const field = model.columns.find(
    ({ type, name }) => type === "String" && !isUnique(name) && !/id$|^(name|title)$/i.test(name),
  );
  const example = (suggestTemplate(model) ?? `My ${titled(model.name)}`).replace(
    /\{(\w+)\}/g,
    (_, slot: string) => `My ${titled(slot)}`,
  );
  return [
    `# yaml-language-server: $schema=${jsonSchema}`,
    `# DEFAULTS applies to every ${lowerFirst(model.name)}. Any other key is a child's identifier:`,
    "#",
    `# ${example}:`,
    ...(field ? [`#   ${field.name}: Some text`] : []),
    "DEFAULTS:",
    "",
  ].join("\n");
}

/** Required parents become siblings, a person first. A name or title tells one parent's children apart. */
function suggestTemplate(model: ModelDescription): string | undefined {
  const isPerson = ({ name, type }: RelationDescription) =>
    /user|author|owner|member|customer|person|account/i.test(name + type);
  const parents = requiredParents(model);
  const [owner, ...others] = [...parents.filter(isPerson), ...parents.filter((parent) => !isPerson(parent))].map(
    ({ name }) => `{${name}}`,
  );
  const label = model.columns.find(({ name, type }) => type === "String" && /^(name|title)$/.test(name));
  if (!owner) return undefined;
  return [
    `${owner}'s ${titled(model.name)}`,
    ...(label ? [`called {${label.name}}`] : []),
    ...(others.length > 0 ? [`on ${others.join(" and ")}`] : []),
  ].join(" ");
}

export function requiredParents({ relations }: ModelDescription): RelationDescription[] {
  return relations.filter(({ from, optional }) => from && !optional);
}
