import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { AttributeFolder, pluralsOf } from "../../attributes/folder.js";
import { motherFileIn, outputOf, theProjects } from "../../codegen/project.js";
import { readProject } from "../../codegen/refresh.js";
import { writeMother } from "../../codegen/write.js";
import type { Project } from "../../ports/project.js";
import { kindsIn, type ModelDescription } from "../../schema/description.js";
import { packageManagerOf } from "../../support/package-manager.js";
import { didYouMean, lowerFirst } from "../../support/words.js";
import { installedAt, readIfThere, shown, specifier } from "../../support/workspace.js";
import { CommandError, paint, print } from "../output.js";
import { findAppClient } from "./app-client.js";
import { type ClientCode, clientCode } from "./client-code.js";
import { appModules, appsExtension, usualExtension } from "./import-style.js";
import { append, ignoreInGit, keepOutOfBuild } from "./project-files.js";
import { attributesFile, builderFile, fileStemFor, variableFor } from "./scaffold.js";
import { proposeTenants } from "./tenants.js";

export function init(names: readonly string[], options: { generator?: boolean; client?: string }): void {
  const projects = theProjects();
  const project = chosen(projects, options.client);
  const { root } = project;
  const folder = join(root, "mothers");
  const { output } = outputOf(project, projects);
  if (options.generator && !project.generatorBlock)
    throw new CommandError(
      "This version of Prisma runs no generators. Leave out --generator: the mother keeps itself up to date.",
    );
  // First, so that a schema or a version of Prisma that can't work leaves nothing behind.
  const reading = readProject(project, output);
  const kinds = kindsIn(reading.description);
  const models = [...new Set(names.map((name) => modelNamed(name, kinds)))];

  writeMother(reading);
  print(`${paint("green", "wrote")}  ${shown(output)}`);
  const block = options.generator && !project.ownOutput && project.generatorBlock?.(output);
  if (block) append(block.file, block.text, "the generator block");
  ignoreInGit(root, output);
  keepOutOfBuild(root, [folder, output]);

  const extension = appsExtension(root) ?? project.importExtension(usualExtension(root));
  const generated = specifier(folder, join(output, `index${extension}`));
  const attributes = new AttributeFolder(
    join(root, "attributes"),
    kinds.map(({ name }) => lowerFirst(name)),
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
  const code = index ? undefined : clientCode(project, folder, extension);
  const head = [
    ...(code?.imports ?? []),
    `import { createMother } from ${JSON.stringify(generated)};`,
    ...imports,
  ].join("\n");
  const tenants = index ? [] : proposeTenants(reading.description.models);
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
  const hasPlainUser = kinds.some(({ name }) => name === "User") && !models.some(({ name }) => name === "User");
  const steps = nextSteps(project, code, hasPlainUser ? "spawn --kind user Scott" : "check");
  print(`\nNext:\n${steps.map((step) => `  ${step}`).join("\n")}`);
}

/** Of a package's clients: the one that is named, the one that its mother has, or the newest that the app exports. */
function chosen(projects: readonly [Project, ...Project[]], name: string | undefined): Project {
  const names = projects.map(({ client }) => client);
  const named = projects.find(({ client }) => client === name);
  if (name !== undefined && !named) throw new CommandError(`--client is ${names.join(" or ")} here, not "${name}".`);
  if (named || projects.length === 1) return named ?? projects[0];
  const project =
    projects.find((one) => outputOf(one, projects).isImported) ??
    projects.findLast((one) => findAppClient(appModules(one.root), one).client) ??
    projects[0];
  print(`This package has ${names.join(" and ")}. The mother is for ${project.client}; --client names another.`);
  return project;
}

function nextSteps({ root, command: generation }: Project, code: ClientCode | undefined, command: string): string[] {
  const { add, run } = packageManagerOf(root);
  return [
    ...(shown(root) === "." ? [] : [`cd ${shown(root)}`]),
    // In a monorepo, it may have been installed in another package.
    ...(installedAt("prisma-mother", root) ? [] : [`${add} -D prisma-mother`]),
    ...(code?.install ? [`${add} ${code.install}`] : []),
    `${run} ${generation}`,
    `${run} mother ${command}`,
  ];
}

function modelNamed(name: string, models: readonly ModelDescription[]): ModelDescription {
  const model =
    models.find((one) => one.name === name) ?? models.find((one) => lowerFirst(one.name) === lowerFirst(name));
  if (model) return model;
  throw new CommandError(
    `The schema has no model "${name}".${didYouMean(
      name,
      models.map((one) => one.name),
    )}`,
  );
}

function write(path: string, text: string): void {
  const isNew = !existsSync(path);
  mkdirSync(dirname(path), { recursive: true });
  if (isNew) writeFileSync(path, text, { flag: "wx" });
  print(`${isNew ? paint("green", "wrote") : paint("dim", "kept ")}  ${shown(path)}`);
}
