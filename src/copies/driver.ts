import { createRequire } from "node:module";
import { join } from "node:path";
import type { Client } from "../database/client.js";
import { StoryError } from "../errors.js";
import type { Row } from "../support/objects.js";

/** One of the project's own database drivers, which the last of the packages in `through` depends on. */
export function findDriver<T>(name: string, ...through: string[]): T | undefined {
  const project = createRequire(join(process.cwd(), "package.json"));
  const dependent = () => through.reduce((from, next) => createRequire(from.resolve(next)), project);
  for (const requirer of [dependent, () => project, () => require]) {
    try {
      return requirer()(name);
    } catch (error) {
      if (!/MODULE_NOT_FOUND|UNKNOWN_BUILTIN_MODULE/.test((error as NodeJS.ErrnoException).code ?? "")) throw error;
    }
  }
  return undefined;
}

export function loadDriver<T>(name: string, adapter: string): T {
  const driver = findDriver<T>(name, adapter);
  if (driver) return driver;
  throw new StoryError(`Copying the database needs its driver. Run \`npm install --save-dev ${name}\`.`);
}

type Run = (sql: string, values: unknown[]) => Promise<{ rows: Row[]; count: number }>;

/** As much of a Prisma client as the journal needs, on one connection of a driver. */
export function clientOver(run: Run): Client {
  const statements: Client = {
    $queryRawUnsafe: async <T>(sql: string, ...values: unknown[]) => (await run(sql, values)).rows as T[],
    $executeRawUnsafe: async (sql, ...values) => (await run(sql, values)).count,
    $disconnect: async () => {},
  };
  return {
    ...statements,
    async $transaction(work) {
      await run("BEGIN", []);
      try {
        const result = await work(statements);
        await run("COMMIT", []);
        return result;
      } catch (error) {
        await run("ROLLBACK", []);
        throw error;
      }
    },
  };
}
