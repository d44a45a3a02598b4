import { prismaConfig, shown } from "../../codegen/project.js";
import { type ClientGenerator, clientSpecifier, specifier } from "../../orm/prisma7/client-generator.js";
import { ADAPTERS } from "../../orm/prisma7/packages.js";
import { dependsOn } from "../../support/workspace.js";
import { findAppClient } from "./app-client.js";
import { appModules } from "./import-style.js";

interface Setting {
  readonly root: string;
  /** The folder of mothers/index.ts. */
  readonly folder: string;
  readonly provider: string;
  /** Prisma 6 has the URL in the schema, and needs no adapter. */
  readonly schemaHasUrl: boolean;
  readonly client: ClientGenerator;
  readonly extension: string;
}

export interface ClientCode {
  readonly imports: readonly string[];
  readonly body: readonly string[];
  /** A package that the code needs, and the project doesn't have. */
  readonly install?: string | undefined;
  readonly explanation: string;
}

/** Code that gives `prisma`: the app's own client if it exports one, or else a new one with its adapter. */
export function clientCode(setting: Setting): ClientCode {
  const { root, folder, extension } = setting;
  const { client: own, extendedIn } = findAppClient(appModules(root));
  const warning =
    extendedIn.length > 0
      ? `\nIt doesn't have what ${extendedIn.map(shown).join(" and ")} adds to a client. If your rows need that, as encrypted ones do, give createMother the extended client.`
      : "";
  if (!own)
    return {
      ...newClient(setting),
      explanation: `No module of your app exports a client, so the mother makes a plain one.${warning}`,
    };
  const binding =
    own.name === "default" ? "prisma" : own.name === "prisma" ? "{ prisma }" : `{ ${own.name} as prisma }`;
  const file = own.file.replace(/\.([cm]?)tsx?$/, (whole, letter) =>
    extension === ".ts" ? whole : extension && `.${letter}js`,
  );
  return {
    imports: [`import ${binding} from ${JSON.stringify(specifier(folder, file))};`],
    body: [],
    explanation: `The mother uses your ${own.isExtended ? "extended " : ""}client from ${shown(own.file)}.${warning}`,
  };
}

function newClient({
  root,
  folder,
  provider,
  schemaHasUrl,
  client,
  extension,
}: Setting): Omit<ClientCode, "explanation"> {
  const imports = [`import { PrismaClient } from ${JSON.stringify(clientSpecifier(client, folder, extension))};`];
  const choices = ADAPTERS[provider] ?? [];
  const installed = choices.find((choice) => dependsOn(root, choice.package));
  const adapter = installed ?? choices[0];
  if (!adapter || (schemaHasUrl && !installed)) return { imports, body: ["const prisma = new PrismaClient();"] };

  const { name, arguments: given } = { ...adapter, ...(schemaHasUrl && adapter.inPrisma6) };
  const config = prismaConfig(root);
  const variable = /\burl\s*:[^,}]*?env(?:\(\s*["']|\[["']|\.)(\w+)/.exec(config)?.[1] ?? "DATABASE_URL";
  // Only a file's URL is repeated here: a server's may hold a password.
  const file = /\burl\s*:[^,}]*?["'](file:[^"']+)["']/.exec(config)?.[1];
  return {
    imports: [`import { ${name} } from "${adapter.package}";`, ...imports],
    body: [
      `const url = process.env.${variable}${file ? ` ?? ${JSON.stringify(file)}` : ""};`,
      ...(file ? [] : [`if (!url) throw new Error("${variable} is not set. Put it in .env, or in the environment.");`]),
      `const prisma = new PrismaClient({ adapter: new ${name}(${given}) });`,
    ],
    install: installed ? undefined : adapter.package,
  };
}
