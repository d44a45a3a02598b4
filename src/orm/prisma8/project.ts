import { existsSync } from "node:fs";
import { dirname, extname, join, resolve } from "node:path";
import { BadBuilderError } from "../../errors.js";
import type { FindProject, NewClient, Project, Reading } from "../../ports/project.js";
import { pathInPackage, schemaHash } from "../../schema/source.js";
import { packageManagerOf } from "../../support/package-manager.js";
import { pathAfter, variableAfter } from "../../support/source-text.js";
import { messageOf } from "../../support/words.js";
import { filesOf, readIfThere, shown, specifier } from "../../support/workspace.js";
import { type Config, configIn, isForContract } from "../shared/config.js";
import { codeFor } from "./code.js";
import type { Contract } from "./contract.js";
import { describeContract } from "./describe.js";

export const findPrisma8: FindProject = (root) => {
  const config = configIn(root, "prisma");
  return config && isForContract(config) ? new Prisma8Project(root, contractOf(root, config), config) : undefined;
};

/** Where `prisma contract emit` writes it, or else the only one in the package. */
function contractOf(root: string, { file, text }: Config): string {
  const [source = "prisma/contract.prisma", output] = [pathAfter(text, "contract"), pathAfter(text, "output")];
  const folder = source.includes("*") ? source.replace(/[^/]*\*.*/, "") : extname(source) ? dirname(source) : source;
  const places = output
    ? [output.endsWith(".json") ? output : join(output, "contract.json")]
    : [join(folder, "contract.json"), source.replace(/(\.\w+)?$/, ".json")];
  const paths = places.map((place) => resolve(dirname(file), place));
  const named = paths.find((path) => existsSync(path));
  if (named) return named;
  const isContract = (path: string) => path.endsWith("contract.json") && readIfThere(path).includes('"targetFamily"');
  const [only, other] = filesOf(root, /^migrations$/).filter(isContract);
  return only && !other ? only : String(paths[0]);
}

class Prisma8Project implements Project {
  readonly client = "prisma8";
  readonly command = "prisma contract emit";
  readonly ownOutput = undefined;
  readonly databaseFolder = undefined;
  readonly makesClient = /\b[a-z]\w*(?:<[^()]*>)?\(\s*\{[^}]*\bcontract(?:Json)?\s*[,:}]/;

  constructor(
    readonly root: string,
    readonly schema: string,
    private readonly config: Config,
  ) {}

  get signature(): string | undefined {
    return existsSync(this.schema) ? "" : undefined;
  }

  read(output: string): Reading {
    const { schema } = this;
    const source = () => ({ path: pathInPackage(schema, schema), hash: schemaHash(schema) });
    const described = describeContract(this.#contract(), source());
    const code = codeFor(described, specifier(output, this.#types));
    return { schema, output, description: described.description, signature: "", code };
  }

  importExtension(usual: string): string {
    return usual;
  }

  newClient(folder: string): NewClient {
    const variable = variableAfter(this.config.text, "connection") ?? "DATABASE_URL";
    return {
      imports: [
        'import postgres from "@prisma/orm-postgres/runtime";',
        'import { contractFromJson } from "@prisma/orm-postgres/static";',
        `import type { Contract } from ${JSON.stringify(specifier(folder, this.#types))};`,
        `import contractJson from ${JSON.stringify(specifier(folder, this.schema))} with { type: "json" };`,
      ],
      body: [
        `const prisma = postgres({ contract: contractFromJson<Contract>(contractJson), url: process.env.${variable} });`,
      ],
    };
  }

  /** With its whole name, because a contract.ts may stand beside it. */
  get #types(): string {
    return this.schema.replace(/\.json$/, ".d.ts");
  }

  #contract(): Contract {
    const emit = `Run \`${packageManagerOf(this.root).run} ${this.command}\`.`;
    if (!existsSync(this.schema)) throw new BadBuilderError(`There is no ${shown(this.schema)}. ${emit}`);
    try {
      const contract = JSON.parse(readIfThere(this.schema));
      if (typeof contract?.target === "string") return contract;
      throw new Error("it names no database");
    } catch (cause) {
      throw new BadBuilderError(`${shown(this.schema)} is no contract: ${messageOf(cause)}. ${emit}`, { cause });
    }
  }
}
