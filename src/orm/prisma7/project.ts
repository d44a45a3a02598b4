import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { BadBuilderError } from "../../errors.js";
import type { FindProject, NewClient, Project, Reading } from "../../ports/project.js";
import { type Block, blocksOf, textAfter } from "../../schema/blocks.js";
import { schemaFiles } from "../../schema/source.js";
import { assertDefined } from "../../support/objects.js";
import { packageManagerOf } from "../../support/package-manager.js";
import { variableAfter } from "../../support/source-text.js";
import { dependsOn, manifestOf, nearestPackage, shown, specifier, versionOf } from "../../support/workspace.js";
import { configIn, isForContract } from "../shared/config.js";
import { type ClientGenerator, clientSpecifier, findClientGenerator, importExtension } from "./client-generator.js";
import { commandIn, SECOND_COMMAND } from "./command.js";
import { ADAPTERS } from "./packages.js";
import { anySchema, configuredSchema, prismaConfig } from "./schema-path.js";
import { runGenerator } from "./target.js";
import { checkPrismaVersion } from "./versions.js";

type Located = Block & { readonly file: string };

export const findPrisma7: FindProject = (root, searches) => {
  const schema = searches ? anySchema(root) : configuredSchema(root);
  if (!schema) return undefined;
  // A later Prisma may read the same file, after this client has gone.
  const later = configIn(root, "prisma");
  if (later && isForContract(later) && !dependsOn(root, "@prisma/client") && !dependsOn(root, SECOND_COMMAND))
    return undefined;
  // A monorepo's root may name the schema of one of its packages.
  const own = nearestPackage(dirname(schema));
  return new Prisma7Project(existsSync(join(own, "package.json")) ? own : root, schema);
};

class Prisma7Project implements Project {
  readonly client = "prisma7";
  readonly makesClient = /\bnew\s+(?:\w+\.)?Prisma\w*(?:Client|Service)\b/;
  #read: readonly Located[] | undefined;

  constructor(
    readonly root: string,
    readonly schema: string,
  ) {}

  get command(): string {
    return dependsOn(this.root, SECOND_COMMAND) ? "prisma7 generate" : "prisma generate";
  }

  get ownOutput(): string | undefined {
    const block = this.#blocks.find(
      (one) => one.keyword === "generator" && textAfter(one, "provider")?.includes("prisma-mother"),
    );
    return block && resolve(dirname(block.file), textAfter(block, "output") ?? "../generated/mother");
  }

  /** Before Prisma 7, the URL stands in the schema. */
  get databaseFolder(): string | undefined {
    const datasource = this.#datasource;
    return datasource?.lines.some((line) => /^url\b/.test(line)) ? dirname(datasource.file) : undefined;
  }

  get signature(): string | undefined {
    const generator = this.#generator;
    // A path from the schema, so that moving the project changes nothing.
    return generator && clientSpecifier(generator, dirname(this.schema));
  }

  /** The user's schema needs no block for it, and their own generators don't run. */
  read(output: string, generator: string): Reading {
    const { root, schema } = this;
    if (!this.#generator || !this.#datasource)
      throw new BadBuilderError(
        'The schema needs a datasource block and a generator with provider = "prisma-client". Add them, then run this again.',
      );
    const command = commandIn(root) ?? commandIn(process.cwd());
    if (!command)
      throw new BadBuilderError(
        `Generating the mother needs Prisma's command. Run \`${packageManagerOf(root).add} -D prisma\`.`,
      );
    for (const version of [manifestOf(command).version, versionOf("@prisma/client", root)]) checkPrismaVersion(version);
    const { fault, answer } = runGenerator(command, this.#blocks, generator, { schema, output });
    if (fault === undefined) return JSON.parse(answer);
    throw new BadBuilderError(
      `The mother can't be generated from ${shown(schema)}. \`prisma validate\` shows a fault of the schema with its own line numbers.\n${fault}`,
    );
  }

  importExtension(usual: string): string {
    return importExtension(assertDefined(this.#generator), usual);
  }

  newClient(folder: string, extension: string): NewClient {
    const from = clientSpecifier(assertDefined(this.#generator), folder, extension);
    const imports = [`import { PrismaClient } from ${JSON.stringify(from)};`];
    const choices = ADAPTERS[textAfter(assertDefined(this.#datasource), "provider") ?? ""] ?? [];
    const installed = choices.find((choice) => dependsOn(this.root, choice.package));
    const adapter = installed ?? choices[0];
    const hasOwnEngine = this.databaseFolder !== undefined;
    if (!adapter || (hasOwnEngine && !installed)) return { imports, body: ["const prisma = new PrismaClient();"] };

    const { name, arguments: given } = { ...adapter, ...(hasOwnEngine && adapter.inPrisma6) };
    const config = prismaConfig(this.root)?.text ?? "";
    const variable = variableAfter(config, "url") ?? "DATABASE_URL";
    // Only a file's URL is repeated here: a server's may hold a password.
    const file = /\burl\s*:[^,}]*?["'](file:[^"']+)["']/.exec(config)?.[1];
    return {
      imports: [`import { ${name} } from "${adapter.package}";`, ...imports],
      body: [
        `const url = process.env.${variable}${file ? ` ?? ${JSON.stringify(file)}` : ""};`,
        ...(file
          ? []
          : [`if (!url) throw new Error("${variable} is not set. Put it in .env, or in the environment.");`]),
        `const prisma = new PrismaClient({ adapter: new ${name}(${given}) });`,
      ],
      install: installed ? undefined : adapter.package,
    };
  }

  generatorBlock(output: string) {
    const { file } = assertDefined(this.#datasource);
    const name = ["mother", "prismaMother"].find((free) => !this.#blocks.some((block) => block.name === free));
    const path = JSON.stringify(specifier(dirname(file), output));
    return {
      file,
      text: `\ngenerator ${assertDefined(name)} {\n  provider = "prisma-mother"\n  output   = ${path}\n}\n`,
    };
  }

  get #blocks(): readonly Located[] {
    this.#read ??= schemaFiles(this.schema).flatMap((file) =>
      blocksOf(readFileSync(file, "utf8")).map((block) => ({ ...block, file })),
    );
    return this.#read;
  }

  get #datasource(): Located | undefined {
    return this.#blocks.find(({ keyword }) => keyword === "datasource");
  }

  get #generator(): ClientGenerator | undefined {
    return findClientGenerator(schemaFiles(this.schema));
  }
}
