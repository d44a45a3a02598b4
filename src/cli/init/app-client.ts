import { basename, dirname } from "node:path";
import type { Project } from "../../ports/project.js";
import { withoutComments } from "../../support/source-text.js";
import { readIfThere } from "../../support/workspace.js";

// The app's modules are read and not run, because running one may start the app or need its secrets.

interface AppClient {
  readonly file: string;
  /** The export's name, or "default". */
  readonly name: string;
  readonly isExtended: boolean;
}

type Signs = Pick<Project, "makesClient">;

const EXTENDS_CLIENT = /\.\$(extends|use)\s*\(/;
/** Such a module throws outside its framework, or starts the app when it is imported. */
const UNLOADABLE = /["'](\$env\/|astro:|cloudflare:)|\.listen\(/;
const DECLARATION = /^(export\s+)?(default\s+)?(?:async\s+)?(?:(const|let|var|function|class)\s+(\w*))?/;

/** The client that the app itself uses, and the files whose extensions it may lack. */
export function findAppClient(
  files: readonly string[],
  signs: Signs,
): { client: AppClient | undefined; extendedIn: string[] } {
  const sources = new Map(files.map((file) => [file, withoutComments(readIfThere(file))]));
  const clients = [...sources].flatMap(([file, source]) =>
    UNLOADABLE.test(source) ? [] : exportedClients(source, signs).map((client) => ({ ...client, file })),
  );
  const users = [...sources].filter(([file]) => !clients.some((client) => client.file === file));
  const uses = new Map(clients.map((client) => [client, users.filter(([, source]) => imports(source, client)).length]));
  const [client] = clients.toSorted(
    (one, other) =>
      Number(uses.get(other)) - Number(uses.get(one)) || Number(other.isExtended) - Number(one.isExtended),
  );
  const extending = [...sources].filter(([, source]) => EXTENDS_CLIENT.test(source)).map(([file]) => file);
  return { client, extendedIn: client?.isExtended ? [] : extending };
}

function exportedClients(source: string, { makesClient }: Signs): Omit<AppClient, "file">[] {
  if (!makesClient.test(source) && !EXTENDS_CLIENT.test(source)) return [];
  // What the module's top-level names hold: a client, or a function or class that gives one.
  const held = new Map<string, { isExtended: boolean; isClient: boolean }>();
  const exported = new Map<string, string>();
  // A statement of the top level begins a line that is indented like the exports.
  const indentation = /^([ \t]*)export\b/m.exec(source)?.[1] ?? "";
  const statements = source
    .replaceAll(`\n${indentation}`, "\n")
    .split(/^(?=[A-Za-z_$])|(?<=;)[ \t]*(?=export |const |let )/m)
    .map((text) => text.trim());
  // Twice, because a function may be declared below its use.
  for (const statement of [...statements, ...statements]) {
    const [head = "", isExport, isDefault, keyword, declared] = DECLARATION.exec(statement) ?? [];
    const name =
      declared || (isDefault ? "default" : /^(?:if\b[\s\S]*?\s)?(\w+)\s*(?:\?\?|\|\|)?=[^=>]/.exec(statement)?.[1]);
    for (const entry of /^export\s*\{([^}]*)\}(?!\s*from)/.exec(statement)?.[1]?.split(",") ?? []) {
      const [local = "", alias = local] = entry.trim().split(/\s+as\s+/);
      exported.set(alias, local);
    }
    if (!name) continue;
    if (isExport) exported.set(isDefault ? "default" : name, name);
    const value = declared ? statement.slice(head.length).replace(/^(?::[^=]*)?=/, "") : statement.slice(head.length);
    const mentioned = [...held].filter(
      ([other]) => other !== name && new RegExp(`(?<![\\w.])${other}\\b(?!\\s*\\.\\s*[a-z])`).test(value),
    );
    const isDirect =
      makesClient.test(value) || /\.\$extends\s*\(/.test(value) || /\bextends PrismaClient\b/.test(value);
    // `export const auth = createAuth(prisma)` mentions a client too.
    if (
      !isDirect &&
      !(
        mentioned.length > 0 &&
        (/^default$|prisma|^db$|client$|database$/i.test(name) ||
          isOneOf(
            value,
            mentioned.map(([other]) => other),
          ))
      )
    )
      continue;
    const isFunction =
      keyword === "function" ||
      keyword === "class" ||
      /^\s*(async\s*)?(function\b|(\([^()]*\)|\w+)\s*(:[^=]*)?=>)/.test(value);
    const isExtended =
      EXTENDS_CLIENT.test(value) || source.includes(`${name}.$use(`) || mentioned.some(([, other]) => other.isExtended);
    held.set(name, { isExtended, isClient: !isFunction && !/^\s*(\{|Prisma\.defineExtension)/.test(value) });
  }
  return [...exported].flatMap(([name, local]) => {
    const { isClient, isExtended = false } = held.get(local) ?? {};
    return isClient ? { name, isExtended } : [];
  });
}

/** Whether an expression is one of these names, or a call of one, perhaps after `??` or `||`. */
function isOneOf(value: string, names: readonly string[]): boolean {
  return names.includes(/(?:^|\?\?|\|\|)\s*(\w+)(?:\(\))?;?$/.exec(value)?.[1] ?? "");
}

function imports(source: string, { file, name }: AppClient): boolean {
  const stem = basename(file).replace(/\.\w+$/, "");
  const module = stem === "index" ? basename(dirname(file)) : stem;
  return [...source.matchAll(/\bimport\s+([^"';]+?)\s+from\s*["']([^"']+)["']/g)].some(
    ([, names = "", path = ""]) =>
      path
        .replace(/\.[cm]?[jt]s$/, "")
        .replace(/\/index$/, "")
        .endsWith(`/${module}`) &&
      (name === "default" ? /^(?!type\b)\w/ : new RegExp(`[{,]\\s*${name}\\b`)).test(names),
  );
}
