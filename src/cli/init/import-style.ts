import { join } from "node:path";
import { groupBy } from "../../support/objects.js";
import { filesOf, manifestOf, readIfThere } from "../../support/workspace.js";

const NOT_THE_APP = /^(tests?|__\w+__|e2e|mothers|migrations|public)$/;

/** The app's own modules, nearest its root first. */
export function appModules(root: string): string[] {
  return filesOf(root, NOT_THE_APP).filter((file) =>
    /[/\\](?!seed|[^/\\]*\.(d|test|spec)\.)[^/\\]*\.[cm]?[jt]sx?$/.test(file),
  );
}

/** What most of the app's imports of its own modules end in: ".js", ".ts" or nothing. */
export function appsExtension(root: string): string | undefined {
  const paths = appModules(root)
    .filter((file) => /\.[cm]?tsx?$/.test(file))
    .slice(0, 200)
    .flatMap((file) => [...readIfThere(file).matchAll(/\bfrom\s*["']((?:\.\.?|[@~]|#\w+)\/[^"']+)["']/g)]);
  const endings = paths
    .filter(([, path = ""]) => !/\.(css|json|svg|png)\b|\+types|\$types/.test(path))
    .map(([, path = ""]) => /\.[jt]s(?=x?$)/.exec(path)?.[0] ?? "");
  return [...groupBy(endings, String)].sort(([, one], [, other]) => other.length - one.length)[0]?.[0];
}

/** For an app with no import to go by. */
export function usualExtension(root: string): string {
  const needsNone = /"module(Resolution)?"\s*:\s*"(bundler|commonjs)"/i.test(readIfThere(join(root, "tsconfig.json")));
  return needsNone && manifestOf(root).type !== "module" ? "" : ".js";
}
