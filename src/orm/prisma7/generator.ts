import { type GeneratorOptions, generatorHandler } from "@prisma/generator-helper";
import type { SchemaDescription, Traits } from "../../schema/description.js";
import { pathInPackage, schemaFiles, schemaHash } from "../../schema/source.js";
import { type ClientGenerator, findClientGenerator } from "./client-generator.js";
import { describeSchema } from "./describe.js";
import { TARGET_VARIABLE, type Target } from "./target.js";

/** All that the generated mother is made from. */
export interface GeneratorInput extends Target {
  readonly description: SchemaDescription;
  readonly client: ClientGenerator;
}

/** Answers `prisma generate`, which has started this process. */
export function serveGenerator(traitsOf: (provider: string) => Traits, write: (input: GeneratorInput) => void): void {
  generatorHandler({
    onManifest: () => ({ prettyName: "prisma-mother", defaultOutput: "../generated/mother" }),
    onGenerate: async (options) => write(inputOf(options, traitsOf)),
  });
}

function inputOf(options: GeneratorOptions, traitsOf: (provider: string) => Traits): GeneratorInput {
  const { generator, datasources, dmmf, datamodel } = options;
  const target: Target | undefined = JSON.parse(process.env[TARGET_VARIABLE] ?? "null");
  const schema = target?.schema ?? options.schemaPath;
  const output = target?.output ?? generator.output?.value;
  const client = clientOf({ ...options, schemaPath: schema });
  if (!output) throw new Error('The prisma-mother generator needs an output, such as output = "../generated/mother".');
  if (!client)
    throw new Error('prisma-mother needs the Prisma client. Add a generator block with provider = "prisma-client".');
  const provider = datasources[0]?.activeProvider ?? "";
  const source = { path: pathInPackage(schema, schema), hash: schemaHash(schema) };
  return { schema, output, client, description: describeSchema(dmmf, datamodel, provider, traitsOf(provider), source) };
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
