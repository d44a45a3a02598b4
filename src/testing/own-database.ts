import { refreshMothers } from "../codegen/refresh.js";
import { endRun } from "../copies/run.js";
import { stableHash } from "../support/hash.js";
import { messageOf, notice } from "../support/words.js";
import { runProgram } from "./programs.js";
import { makeTemplate } from "./template.js";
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
/** A process in which one of these differs from its parent's is a runner's worker, and needs a copy of its own. */
const WORKER_IDS = [
  "NODE_TEST_CONTEXT",
  "CUCUMBER_WORKER_ID",
  "MOCHA_WORKER_ID",
  "JEST_WORKER_ID",
  "VITEST_POOL_ID",
  "TEST_WORKER_INDEX",
  "TAP_CHILD_ID",
];

const databases = new Map<string | undefined, Promise<WorkerDatabase>>();

export function ownDatabase(options: DatabaseOptions): Promise<WorkerDatabase> {
  const database = databases.get(options.variable) ?? copyForThisProcess(options);
  databases.set(options.variable, database);
  return database;
}

async function copyForThisProcess(options: DatabaseOptions): Promise<WorkerDatabase> {
  const { variable = "DATABASE_URL" } = options;
  const ownerVariable = `MOTHER_OWNER_OF_${variable}`;
  const owner = (url: string | undefined) =>
    stableHash(JSON.stringify([url, options, WORKER_IDS.map((name) => process.env[name])]));
  // `fork` passes `--import` on, and what the app forks belongs on the test's copy.
  const inherited = process.env[variable];
  if (inherited && process.env[ownerVariable] === owner(inherited)) return { url: inherited, drop: async () => {} };

  refreshMothers();
  const [run, folder] = [planRun(options), process.cwd()];
  await makeTemplate(run, options, { folder, label: LABEL });
  const dropAtExit = () => {
    try {
      // Nothing asynchronous can run at exit, so another process does it.
      runProgram("tend-copies.js", { run }, folder);
    } catch (error) {
      notice(messageOf(error));
    }
  };
  process.once("exit", dropAtExit);
  const { url } = pointAtCopy(run, LABEL);
  process.env[ownerVariable] = owner(url);
  return {
    url,
    drop: async () => {
      process.off("exit", dropAtExit);
      databases.delete(options.variable);
      process.env[run.variable] = run.source;
      await endRun(run);
    },
  };
}
