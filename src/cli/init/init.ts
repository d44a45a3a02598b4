import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { AttributeFolder, pluralsOf } from "../../attributes/folder.js";
import { type Block, blocksOf, textAfter } from "../../schema/blocks.js";
import { findClientGenerator, importExtension, specifier } from "../../schema/client-generator.js";
import { schemaFiles } from "../../schema/source.js";
import { present } from "../../support/objects.js";
import { didYouMean, lowerFirst } from "../../support/words.js";
import { CommandError, paint, print } from "../output.js";
import { defaultMotherFile, projectRoot, shown } from "../project.js";
import { clientCode } from "./client-code.js";
import { findSchema, readIfThere } from "./discover.js";
import { attributesFile, builderFile, fileStemFor, variableFor } from "./scaffold.js";

type Located = Block & { readonly file: string };

export function init(names: readonly string[]): void {
  const root = projectRoot();
  const folder = join(root, "mothers");
  const files = schemaFiles(findSchema(root));
  const blocks = files.flatMap((file) => blocksOf(readFileSync(file, "utf8")).map((block) => ({ ...block, file })));
  const models = [...new Set(names.map((name) => modelNamed(name, blocks)))];
  const client = findClientGenerator(files);
  const datasource = blocks.find(({ keyword }) => keyword === "datasource");
  if (!client || !datasource)
    throw new CommandError(
      'The schema needs a datasource block and a generator with provider = "prisma-client". Add them, then run this again.',
    );

  const output = ensureGenerator(
    blocks,
    datasource.file,
    join(
      client.output && !client.output.includes("node_modules") ? dirname(client.output) : join(root, "generated"),
      "mother",
    ),
  );
  const extension = importExtension(client);
  const generated = specifier(folder, join(output, `index${extension}`));
  const steps = ["npx prisma generate"];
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

  const index = defaultMotherFile();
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
  const mother = `export const mother = createMother({ prisma, tables: "all", builders: {${entries && ` ${entries} `}} });`;
  write(index ?? join(folder, "index.ts"), `${[head, code?.body.join("\n"), mother].filter(Boolean).join("\n\n")}\n`);

  if (index && unlisted.length > 0)
    print(
      `\nAdd to ${shown(index)}:\n${[...imports, `builders: { ${entries} }`].map((line) => `  ${line}`).join("\n")}`,
    );
  if (code?.install) steps.unshift(`npm install ${code.install}`);
  const all = blocks.filter(({ keyword }) => keyword === "model").map(({ name }) => lowerFirst(name));
  steps.push(
    all.includes("user") && !models.some(({ name }) => name === "User")
      ? "npx mother spawn --kind user Scott"
      : "npx mother check",
  );
  print(`\nNext:\n${steps.map((step) => `  ${step}`).join("\n")}`);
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

/** Gives the generator's output folder. */
function ensureGenerator(blocks: readonly Located[], file: string, output: string): string {
  const generators = blocks.filter(({ keyword }) => keyword === "generator");
  const ours = generators.find((block) => textAfter(block, "provider")?.includes("prisma-mother"));
  if (ours) return resolve(dirname(ours.file), textAfter(ours, "output") ?? "../generated/mother");
  const name = present(["mother", "prismaMother"].find((free) => !generators.some((block) => block.name === free)));
  const block = `\ngenerator ${name} {\n  provider = "prisma-mother"\n  output   = ${JSON.stringify(specifier(dirname(file), output))}\n}\n`;
  const text = readFileSync(file, "utf8");
  appendFileSync(
    file,
    ((text.endsWith("\n") ? "" : "\n") + block).replaceAll("\n", text.includes("\r\n") ? "\r\n" : "\n"),
  );
  print(`${paint("green", "added")}  the generator block to ${shown(file)}`);
  return output;
}

function write(path: string, text: string): void {
  const isNew = !existsSync(path);
  mkdirSync(dirname(path), { recursive: true });
  if (isNew) writeFileSync(path, text, { flag: "wx" });
  print(`${isNew ? paint("green", "wrote") : paint("dim", "kept ")}  ${shown(path)}`);
}
