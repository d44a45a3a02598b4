import { existsSync } from "node:fs";
import { join } from "node:path";
import { manifestOf, workspaceRoot } from "./workspace.js";

const MANAGERS = [
  { name: "pnpm", signs: ["pnpm-lock.yaml", "pnpm-workspace.yaml"], add: "pnpm add", run: "pnpm exec" },
  { name: "yarn", signs: ["yarn.lock"], add: "yarn add", run: "yarn" },
  { name: "bun", signs: ["bun.lock", "bun.lockb"], add: "bun add", run: "bunx" },
];

/** How the project installs a package, and how it runs a package's command. */
export function packageManagerOf(root: string): { readonly add: string; readonly run: string } {
  const top = workspaceRoot(root);
  const declared = manifestOf(top).packageManager?.split("@")[0];
  const manager = MANAGERS.find(({ name, signs }) =>
    declared ? name === declared : signs.some((file) => existsSync(join(top, file))),
  );
  return manager ?? { add: "npm install", run: "npx" };
}
