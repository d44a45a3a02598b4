import { existsSync, statSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { projectsNear, rootsOf } from "../codegen/project.js";
import { newRun, type Run, workerUrl } from "../copies/run.js";
import { StoryError } from "../errors.js";
import type { Project } from "../ports/project.js";
import { readEnvFiles } from "../support/environment.js";
import { environmentFor, type WorkersCopy } from "../support/workers-copy.js";

export interface DatabaseOptions {
  /**
   * The environment variable from which your client takes its URL. `DATABASE_URL` by default.
   *
   * @example
   * workerDatabases({ variable: "POSTGRES_URL" });
   */
  readonly variable?: string;
  /**
   * The migrated database to copy. By default, what that variable holds, in the environment, `.env.test` or `.env`.
   *
   * @example
   * workerDatabases({ source: "file:./test.db" });
   */
  readonly source?: string;
  /**
   * Seed files to play once in a run, into the template of the workers' copies. Their paths start at the config's folder.
   *
   * @example
   * workerDatabases({ seed: ["seeds/base.yml"] });
   */
  readonly seed?: readonly string[];
  /**
   * The file that exports the mother who plays the `seed`. `mothers/index.ts` by default.
   *
   * @example
   * workerDatabases({ seed: ["seeds/base.yml"], mother: "test/mother.ts" });
   */
  readonly mother?: string;
}

/** `configured` is the variable's value in the runner's own config. */
export function planRun({ variable = "DATABASE_URL", source }: DatabaseOptions, configured?: string): Run {
  const projects = projectsNear(process.cwd());
  const own = rootsOf(projects).length === 1 ? projects[0] : undefined;
  const url = source ?? configured ?? readEnvFiles(true, own && [own.root])[variable] ?? process.env[variable];
  if (!url)
    throw new StoryError(
      `${variable} is not set, so there is no database to copy for the workers. Set it, or pass the source option.`,
    );
  return newRun(own && source === undefined ? withFileFound(url, own) : url, variable);
}

/** Before Prisma 7, a relative SQLite path starts at the schema. In a monorepo it may start at the schema's package. */
function withFileFound(url: string, project: Project): string {
  const [, path, query = ""] = /^file:([^?]+)(\?.*)?$/.exec(url) ?? [];
  if (!path || isAbsolute(path)) return url;
  const files = [project.databaseFolder ?? [], process.cwd(), project.root]
    .flat()
    .map((folder) => resolve(folder, path));
  // A client that looked in the wrong folder leaves an empty file there.
  const found = files.find((file) => existsSync(file) && statSync(file).size > 0);
  return found ? `file:${found}${query}` : url;
}

export function pointAtCopy(run: Run, worker: string, more?: Partial<WorkersCopy>): WorkersCopy {
  const copy = { variable: run.variable, url: workerUrl(run, worker), source: run.marker.source, ...more };
  Object.assign(process.env, environmentFor(copy));
  return copy;
}
