import type { NewClient, Project } from "../../ports/project.js";
import { shown, specifier } from "../../support/workspace.js";
import { findAppClient } from "./app-client.js";
import { appModules } from "./import-style.js";

export type ClientCode = NewClient & { readonly explanation: string };

/** Code for `folder` that gives `prisma`: the app's own client if it exports one, or else a new one. */
export function clientCode(project: Project, folder: string, extension: string): ClientCode {
  const { client: own, extendedIn } = findAppClient(appModules(project.root), project);
  const warning =
    extendedIn.length > 0
      ? `\nIt doesn't have what ${extendedIn.map(shown).join(" and ")} adds to a client. If your rows need that, as encrypted ones do, give createMother the extended client.`
      : "";
  if (!own)
    return {
      ...project.newClient(folder, extension),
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
