import type { DatabaseOptions } from "../worker-database.js";
import type { ServerOptions } from "./app-server.js";
import type { Admission } from "./hub.js";
import type { ProjectConfig } from "./setup-projects.js";

export interface WorkerOptions extends DatabaseOptions {
  /**
   * Starts the app once per worker, on its own port and database.
   *
   * @example
   * withWorkerDatabases(config, { server: { command: "npm start", readyPath: "/health" } });
   */
  readonly server?: ServerOptions;
}

interface Use {
  readonly baseURL?: string | undefined;
  readonly storageState?: unknown;
}

/** The part of Playwright's config that is read here. */
export interface Config {
  readonly globalSetup?: string | string[];
  readonly webServer?: unknown;
  readonly use?: Use;
  readonly projects?: readonly (ProjectConfig & { readonly use?: Use })[];
}

/** Playwright evaluates its config in the runner and again in each worker, which fills this in both. */
export const settings: {
  options?: WorkerOptions;
  /** As the user wrote it. */
  config?: Config;
  /** The user's own global set-up, for a Playwright that takes no list of them. */
  unlistedSetup?: string | undefined;
  /** In a worker. */
  admission?: Admission;
} = {};

/** Holds the hub's URL, for the workers. */
export const HUB_VARIABLE = "MOTHER_HUB";
