import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { refreshMothers } from "../codegen/refresh.js";
import { endRun, startRun } from "../copies/run.js";
import { type DatabaseOptions, planRun, pointAtCopy } from "./worker-database.js";

export interface WorkerDatabase {
  /**
   * The copy's URL, which the variable now holds.
   *
   * @example
   * const { url } = await useWorkerDatabase(); // the same as process.env.DATABASE_URL
   */
  readonly url: string;
  /**
   * Drops the copy now, for a runner that ends its processes without Node's `exit` event.
   *
   * @example
   * const database = await useWorkerDatabase();
   * afterAll(database.drop);
   */
  drop(): Promise<void>;
}

const LABEL = "own";

const databases = new Map<string | undefined, Promise<WorkerDatabase>>();

export function ownDatabase(options: DatabaseOptions): Promise<WorkerDatabase> {
  const database = databases.get(options.variable) ?? copyForThisProcess(options);
  databases.set(options.variable, database);
  return database;
}

async function copyForThisProcess(options: DatabaseOptions): Promise<WorkerDatabase> {
  refreshMothers();
  const run = planRun(options);
  await startRun(run, LABEL);
  const cwd = process.cwd();
  // Nothing asynchronous can run at exit, so another process does it.
  const dropAtExit = () =>
    spawnSync(process.execPath, [join(__dirname, "drop-copies.js")], {
      cwd,
      env: { ...process.env, NODE_OPTIONS: "" },
      input: JSON.stringify(run),
      stdio: ["pipe", "ignore", "inherit"],
      timeout: 60_000,
    });
  process.once("exit", dropAtExit);
  return {
    url: pointAtCopy(run, LABEL).url,
    drop: async () => {
      process.off("exit", dropAtExit);
      databases.delete(options.variable);
      process.env[run.variable] = run.source;
      await endRun(run);
    },
  };
}
