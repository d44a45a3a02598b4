import type { Run } from "../copies/run.js";
import type { ServerOptions } from "./app-server.js";
import type { DatabaseOptions } from "./worker-database.js";

export interface WorkerOptions extends DatabaseOptions {
  /** Starts the app once per worker, on its own port and database. */
  readonly server?: ServerOptions;
}

const RUN = "MOTHER_RUN";

/** Playwright evaluates its config in the runner and again in each worker, which fills this in both. */
export const settings: { options?: WorkerOptions } = {};

export function publishRun(run: Run): void {
  process.env[RUN] = JSON.stringify(run);
}

/** The run, in a worker of a config that asks for copies. */
export function workersRun(): { readonly run: Run; readonly worker: string } | undefined {
  const [run, worker] = [process.env[RUN], process.env.TEST_PARALLEL_INDEX];
  return settings.options && run && worker ? { run: JSON.parse(run), worker } : undefined;
}
