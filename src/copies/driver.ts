import { createRequire } from "node:module";
import { join } from "node:path";
import { DRIVER_HOSTS } from "../orm/projects.js";

/** One of the project's own database drivers, which it may have only through its client's packages. */
export function findDriver<T>(name: string): T | undefined {
  const project = createRequire(join(process.cwd(), "package.json"));
  const dependent = () => (DRIVER_HOSTS[name] ?? []).reduce((from, next) => createRequire(from.resolve(next)), project);
  for (const requirer of [dependent, () => project, () => require]) {
    try {
      return requirer()(name);
    } catch (error) {
      if (!/MODULE_NOT_FOUND|UNKNOWN_BUILTIN_MODULE/.test((error as NodeJS.ErrnoException).code ?? "")) throw error;
    }
  }
  return undefined;
}
