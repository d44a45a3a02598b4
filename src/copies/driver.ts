import { createRequire } from "node:module";
import { join } from "node:path";
import { StoryError } from "../errors.js";

/** The project's own database driver, which its Prisma adapter brings. */
export function loadDriver<T>(name: string, adapter: string): T {
  const project = createRequire(join(process.cwd(), "package.json"));
  for (const requirer of [() => createRequire(project.resolve(adapter)), () => project, () => require]) {
    try {
      return requirer()(name);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    }
  }
  throw new StoryError(`Copying the database needs its driver. Run \`npm install --save-dev ${name}\`.`);
}
