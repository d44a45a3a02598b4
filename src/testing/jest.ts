import { join } from "node:path";
import { BadBuilderError } from "../errors.js";
import { isThenable } from "../support/objects.js";
import { EMPTY_MODULE } from "../support/server-only.js";
import type { JestOptions } from "./jest/settings.js";
import type { DatabaseOptions } from "./worker-database.js";

interface JestConfig {
  preset?: string | null;
  globalSetup?: string | null;
  globalTeardown?: string | null;
  globals?: object;
  setupFiles?: readonly string[];
  setupFilesAfterEnv?: readonly string[];
  moduleNameMapper?: object;
  projects?: readonly (string | JestConfig)[];
}

/**
 * Wraps a Jest config, or a function or promise that gives one, to give each worker its own copy of the database.
 *
 * @example
 * module.exports = withWorkerDatabases({ preset: "ts-jest" });
 */
export function withWorkerDatabases<Config extends object>(config: Config, options: DatabaseOptions = {}): Config {
  const wrap = (settled: unknown) => wrapped(settled as JestConfig, options);
  if (typeof config === "function")
    return (async (...args: unknown[]) => wrap(await Reflect.apply(config, undefined, args))) as Config;
  return (isThenable(config) ? Promise.resolve(config).then(wrap) : wrap(config)) as Config;
}

function wrapped(config: JestConfig, options: DatabaseOptions, presets = [config.preset]): JestConfig {
  const { globalSetup, globalTeardown, setupFiles = [], setupFilesAfterEnv = [], projects } = config;
  if (projects) {
    // Jest runs a global set-up file once, for the first project that names it, so only that one's would be chained.
    const inline = projects.filter((one) => typeof one !== "string");
    if (inline.some((one) => one.globalSetup || one.globalTeardown) || inline.length < projects.length)
      throw new BadBuilderError(
        "withWorkerDatabases: Jest's projects must be written out in this config, with globalSetup and globalTeardown beside the list and not in it.",
      );
    const { globalSetup: _, globalTeardown: __, ...rest } = config;
    const all = [config, ...inline].map(({ preset }) => preset);
    return { ...rest, projects: inline.map((one) => wrapped({ ...one, globalSetup, globalTeardown }, options, all)) };
  }
  const ours = (name: string) => join(__dirname, "jest", `${name}.js`);
  const motherOptions: JestOptions = {
    ...options,
    globalSetup,
    globalTeardown,
    presets: presets.flatMap((one) => one || []),
  };
  return {
    ...config,
    globals: { ...config.globals, motherOptions },
    globalSetup: ours("global-setup"),
    globalTeardown: ours("global-teardown"),
    setupFiles: [ours("first-setup"), ...setupFiles],
    setupFilesAfterEnv: [ours("before-tests"), ...setupFilesAfterEnv, ours("last-setup")],
    moduleNameMapper: { "^server-only$": EMPTY_MODULE, ...config.moduleNameMapper },
  };
}
