import { writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { createInterface } from "node:readline";
import type { GeneratorOptions } from "@prisma/generator-helper";
import type { Reading } from "../../ports/project.js";
import type { Traits } from "../../schema/description.js";
import { pathInPackage, schemaFiles, schemaHash } from "../../schema/source.js";
import { messageOf } from "../../support/words.js";
import { type ClientGenerator, clientSpecifier, findClientGenerator } from "./client-generator.js";
import { ANSWER } from "./command.js";
import { describeSchema } from "./describe.js";
import { TARGET_VARIABLE, type Target } from "./target.js";

type TraitsOf = (provider: string) => Traits;

/**
 * Answers `prisma generate`, which has started this process: a line of JSON-RPC on stderr for each on stdin.
 * Prisma has a package for that, which a project with another client shouldn't have to install.
 */
export function serveGenerator(traitsOf: TraitsOf, write: (reading: Reading) => void): void {
  const resultOf = (method: string, options: GeneratorOptions) => {
    if (method === "getManifest")
      return { manifest: { prettyName: "prisma-mother", defaultOutput: "../generated/mother" } };
    const target: Target | undefined = JSON.parse(process.env[TARGET_VARIABLE] ?? "null");
    const reading = readingOf(options, target, traitsOf);
    if (target) writeFileSync(ANSWER, JSON.stringify(reading));
    else write(reading);
    return null;
  };
  createInterface({ input: process.stdin, crlfDelay: Number.POSITIVE_INFINITY }).on("line", (line) => {
    const { id, method, params } = JSON.parse(line);
    const answer = (part: object) => process.stderr.write(`${JSON.stringify({ jsonrpc: "2.0", id, ...part })}\n`);
    try {
      answer({ result: resultOf(method, params) });
    } catch (error) {
      answer({ error: { code: -32000, message: messageOf(error), data: { stack: (error as Error).stack } } });
    }
  });
}

function readingOf(options: GeneratorOptions, target: Target | undefined, traitsOf: TraitsOf): Reading {
  const { generator, datasources, dmmf, datamodel } = options;
  const schema = target?.schema ?? options.schemaPath;
  const output = target?.output ?? generator.output?.value;
  const client = clientOf({ ...options, schemaPath: schema });
  if (!output) throw new Error('The prisma-mother generator needs an output, such as output = "../generated/mother".');
  if (!client)
    throw new Error('prisma-mother needs the Prisma client. Add a generator block with provider = "prisma-client".');
  if (output === client.output)
    throw new Error(
      `${output} holds files that prisma-mother didn't generate. Give its generator an output of its own.`,
    );
  const provider = datasources[0]?.activeProvider ?? "";
  const source = { path: pathInPackage(schema, schema), hash: schemaHash(schema) };
  const description = describeSchema(dmmf, datamodel, provider, traitsOf(provider), source);
  const from = JSON.stringify(clientSpecifier(client, output));
  const code = {
    head: `import { Prisma } from ${from};\nimport type * as Client from ${from};`,
    types: ["client: Client.PrismaClient", "jsonNull: typeof Prisma.DbNull | typeof Prisma.JsonNull"],
    models: Object.fromEntries(description.models.map(({ name }) => [name, `row: Client.${name}`])),
    binding: [description, "Prisma"] as const,
  };
  return { schema, output, description, code, signature: clientSpecifier(client, dirname(schema)) };
}

/** `prisma generate --generator mother` hides the other generators, and then the schema's text must tell. */
function clientOf({ otherGenerators, schemaPath }: GeneratorOptions): ClientGenerator | undefined {
  const client = otherGenerators.find(
    ({ provider }) => provider.value === "prisma-client" || provider.value === "prisma-client-js",
  );
  if (!client) return findClientGenerator(schemaFiles(schemaPath));
  const isDefault = client.provider.value === "prisma-client-js" && !client.isCustomOutput;
  return {
    ...client.config,
    provider: client.provider.value ?? "",
    output: isDefault ? undefined : (client.output?.value ?? undefined),
  };
}
