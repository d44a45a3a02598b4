import type { Run } from "../../copies/run.js";
import type { DatabaseOptions } from "../worker-database.js";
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
  readonly proxy?: unknown;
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

export interface Route {
  /** The configured address. */
  readonly origin: string;
  readonly relayPort: number;
  readonly proxyURL: string;
}

export interface Admission {
  readonly run: Run;
  /** The label of its copy. */
  readonly copy: string;
  readonly slot: string;
  readonly serverURL: string | undefined;
  /** With `keepBaseURL`, how the configured address leads to this worker's server. */
  readonly route: Route | undefined;
  readonly ports: Readonly<Record<string, string>>;
  readonly restarts: number;
  readonly storyFile: string | undefined;
  readonly isSetup: boolean;
  /** The addresses at which setup projects reached the app. */
  readonly setupURLs: readonly string[];
}

export interface ServerOptions {
  /** A shell command that starts the app on the port in `PORT`. `BASE_URL` holds the address that the browser uses. */
  readonly command: string;
  /** The folder in which it runs. A relative one starts at the config's folder. */
  readonly cwd?: string;
  /** More variables. `PORT` and the database's URL are always the worker's. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** The app is ready once this path answers with a status below 500. `/` by default. */
  readonly readyPath?: string;
  /** How many milliseconds to wait for that. 60,000 by default. */
  readonly timeout?: number;
  /** `"pipe"` also prints what the app writes there, behind its worker's number. */
  readonly stdout?: "pipe" | "ignore";
  /** As `stdout`. */
  readonly stderr?: "pipe" | "ignore";
  /**
   * Every worker uses the configured `baseURL`, and still reaches its own server. For a build with the address baked in.
   *
   * @example
   * withWorkerDatabases(config, { server: { command: "next start", keepBaseURL: true } });
   */
  readonly keepBaseURL?: boolean;
  /**
   * Variables that each get a free port, in the worker's environment and its server's.
   *
   * @example
   * withWorkerDatabases(config, { server: { command: "next start", ports: ["SMTP_PORT"] } });
   */
  readonly ports?: readonly string[];
  /**
   * Paths whose requests a story's end cuts off and doesn't wait for. `*` stands for any part of one segment.
   *
   * @example
   * withWorkerDatabases(config, { server: { command: "npm start", longRequests: ["/api/poll"] } });
   */
  readonly longRequests?: readonly string[];
}
