import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { refreshMothers } from "../../codegen/refresh.js";
import { endRun, type Run, startRun } from "../../copies/run.js";
import { groupBy } from "../../support/objects.js";
import { messageOf } from "../../support/words.js";
import { type DatabaseOptions, planRun } from "../worker-database.js";
import type { Provided } from "./worker.js";

/** The part of Vitest's TestProject that is used here. */
interface Project {
  readonly config: {
    readonly env?: Partial<Record<string, string>>;
    readonly provide?: { readonly motherOptions?: DatabaseOptions };
    readonly browser?: { readonly enabled?: boolean };
    readonly sequence: { setupFiles?: string };
    setupFiles: string[];
  };
  readonly vitest: {
    readonly projects: readonly Project[];
    readonly config: Project["config"];
    getRootProject(): Project;
  };
  provide(key: "motherRun", value: Provided): void;
  onTestsRerun(work: () => Promise<void>): void;
}

const [FIRST, LAST] = ["first-setup.mjs", "last-setup.mjs"].map((file) =>
  join(__dirname, file).replaceAll("\\", "/"),
) as [string, string];

const newFolder = () => mkdtempSync(join(tmpdir(), "prisma-mother-run-"));

/** The global set-up of a config that has the plugin. The root's also serves the projects that don't have it themselves. */
export async function setUpProjects(own: Project): Promise<() => Promise<void>> {
  const { vitest } = own;
  const options = own.config.provide?.motherOptions ?? {};
  const isServed = (project: Project) =>
    project === own || (own === vitest.getRootProject() && !project.config.provide?.motherOptions);
  const served = vitest.projects.filter((project) => isServed(project) && !project.config.browser?.enabled);
  // Setup files that run side by side could read the URL before ours has set it.
  vitest.config.sequence.setupFiles = "list";

  const withSetup = served.filter(({ config }) => config.setupFiles.length > 0);
  refreshMothers();
  const runs = new Map<Run, readonly Project[]>();
  let folder = newFolder();
  const provide = (run: Run, failure?: string) => {
    for (const project of runs.get(run) ?? [])
      project.provide("motherRun", {
        run,
        folder,
        project: vitest.projects.indexOf(project),
        hasSetup: withSetup.includes(project),
        failure,
      });
  };
  const end = async () => {
    rmSync(folder, { recursive: true, force: true });
    for (const run of runs.keys()) await endRun(run);
  };
  const { variable = "DATABASE_URL" } = options;
  try {
    for (const [url, projects] of groupBy(
      served,
      ({ config }) => config.env?.[variable] ?? own.config.env?.[variable],
    )) {
      const run = planRun(options, url);
      await startRun(run);
      runs.set(run, projects);
      provide(run);
    }
  } catch (error) {
    await end();
    throw error;
  }
  for (const { config } of served)
    config.setupFiles = [FIRST, ...config.setupFiles, ...(config.setupFiles.length > 0 ? [LAST] : [])];

  // In watch mode, the source may have been migrated since.
  own.onTestsRerun(async () => {
    rmSync(folder, { recursive: true, force: true });
    folder = newFolder();
    for (const run of runs.keys()) {
      const copying = endRun(run)
        .then(() => startRun(run))
        .then(() => refreshMothers());
      provide(run, await copying.then(() => undefined, messageOf));
    }
  });
  return end;
}
