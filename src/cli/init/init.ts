import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { AttributeFolder, pluralsOf } from "../../attributes/folder.js";
import { packageManagerOf } from "../../codegen/package-manager.js";
import { blocksIn, generatorBlock, type Located, motherFileIn, shown, theProject } from "../../codegen/project.js";
import { generateMother } from "../../codegen/refresh.js";
import { findClientGenerator, importExtension, specifier } from "../../orm/prisma7/client-generator.js";
import { textAfter } from "../../schema/blocks.js";
import { schemaFiles } from "../../schema/source.js";
import { didYouMean, lowerFirst } from "../../support/words.js";
import { installedAt, readIfThere } from "../../support/workspace.js";
import { CommandError, paint, print } from "../output.js";
import { type ClientCode, clientCode } from "./client-code.js";
import { appsExtension, usualExtension } from "./import-style.js";
import { addGeneratorBlock, ignoreInGit, keepOutOfBuild } from "./project-files.js";
import { attributesFile, builderFile, fileStemFor, variableFor } from "./scaffold.js";
import { proposeTenants } from "./tenants.js";

export function init(names: readonly string[], { generator = false }): void {
  const project = theProject();
  const { root } = project;
  const folder = join(root, "mothers");
  const blocks = blocksIn(project);
  const models = [...new Set(names.map((name) => modelNamed(name, blocks)))];
  const client = findClientGenerator(schemaFiles(project.schema));
  const datasource = blocks.find(({ keyword }) => keyword === "datasource");
  if (!client || !datasource)
    throw new CommandError(
      'The schema needs a datasource block and a generator with provider = "prisma-client". Add them, then run this again.',
    );

  // First, so that a schema or a version of Prisma that can't work leaves nothing behind.
  const output = generateMother(project);
  print(`${paint("green", "wrote")}  ${shown(output)}`);
  if (generator && !generatorBlock(blocks)) addGeneratorBlock(blocks, datasource.file, output);
  ignoreInGit(root, output);
  keepOutOfBuild(root, [folder, output]);

  const extension = appsExtension(root) ?? importExtension(client, usualExtension(root));
  const generated = specifier(folder, join(output, `index${extension}`));
  const attributes = new AttributeFolder(
    join(root, "attributes"),
    blocks.map(({ name }) => lowerFirst(name)),
  );
  for (const model of models) {
    const kind = lowerFirst(model.name);
    write(join(folder, `${fileStemFor(model.name)}.ts`), builderFile(model, generated));
    write(
      attributes.fileFor(kind) ?? join(attributes.path, `${pluralsOf(kind)[0]}.yml`),
      attributesFile(model, specifier(attributes.path, join(output, "schemas", `${kind}.json`))),
    );
  }

  const index = motherFileIn(root);
  const unlisted = models.filter(
    ({ name }) => !new RegExp(`loadBuilders|["']\\./${fileStemFor(name)}\\b`).test(readIfThere(index ?? "")),
  );
  const imports = unlisted.map(
    ({ name }) => `import { ${variableFor(name)} } from "./${fileStemFor(name)}${extension}";`,
  );
  const entries = unlisted.map(({ name }) => [...new Set([lowerFirst(name), variableFor(name)])].join(": ")).join(", ");
  const schemaHasUrl = datasource.lines.some((line) => /^url\b/.test(line));
  const code = index
    ? undefined
    : clientCode({ root, folder, client, extension, schemaHasUrl, provider: textAfter(datasource, "provider") ?? "" });
  const head = [
    ...(code?.imports ?? []),
    `import { createMother } from ${JSON.stringify(generated)};`,
    ...imports,
  ].join("\n");
  const tenants = index ? [] : proposeTenants(blocks.filter(({ keyword }) => keyword === "model"));
  const tenant = `tenant: ${JSON.stringify(tenants.length > 1 ? tenants : tenants[0])?.replace(",", ", ")}`;
  const mother = `export const mother = createMother({ prisma, ${tenants.length > 0 ? `${tenant}, ` : ""}tables: "all", builders: {${entries && ` ${entries} `}} });`;
  write(index ?? join(folder, "index.ts"), `${[head, code?.body.join("\n"), mother].filter(Boolean).join("\n\n")}\n`);

  if (code) print(`\n${code.explanation}`);
  if (tenants.length > 0)
    print(
      `\nOther rows belong to ${tenants.join(" and ")}, so the mother has ${tenant}. Remove that if your app has no tenants.`,
    );
  if (index && unlisted.length > 0)
    print(
      `\nAdd to ${shown(index)}:\n${[...imports, `builders: { ${entries} }`].map((line) => `  ${line}`).join("\n")}`,
    );
  const hasPlainUser = blocks.some(({ name }) => name === "User") && !models.some(({ name }) => name === "User");
  const steps = nextSteps(root, code, hasPlainUser ? "spawn --kind user Scott" : "check");
  print(`\nNext:\n${steps.map((step) => `  ${step}`).join("\n")}`);
}

function nextSteps(root: string, code: ClientCode | undefined, command: string): string[] {
  const { add, run } = packageManagerOf(root);
  return [
    ...(shown(root) === "." ? [] : [`cd ${shown(root)}`]),
    // In a monorepo, it may have been installed in another package.
    ...(installedAt("prisma-mother", root) ? [] : [`${add} -D prisma-mother`]),
    ...(code?.install ? [`${add} ${code.install}`] : []),
    `${run} prisma generate`,
    `${run} mother ${command}`,
  ];
}

function modelNamed(name: string, blocks: readonly Located[]): Located {
  const models = blocks.filter(({ keyword }) => keyword === "model");
  const model =
    models.find((block) => block.name === name) ?? models.find((block) => lowerFirst(block.name) === lowerFirst(name));
  if (model) return model;
  throw new CommandError(
    `The schema has no model "${name}".${didYouMean(
      name,
      models.map((block) => block.name),
    )}`,
  );
}

function write(path: string, text: string): void {
  const isNew = !existsSync(path);
  mkdirSync(dirname(path), { recursive: true });
  if (isNew) writeFileSync(path, text, { flag: "wx" });
  print(`${isNew ? paint("green", "wrote") : paint("dim", "kept ")}  ${shown(path)}`);
}
