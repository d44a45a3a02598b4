import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { refreshMothers } from "../../codegen/refresh.js";
import { endRun, type Run } from "../../copies/run.js";
import { groupBy } from "../../support/objects.js";
import { messageOf } from "../../support/words.js";
import { makeWatchedTemplate } from "../template.js";
import { type DatabaseOptions, planRun } from "../worker-database.js";
import type { Provided } from "./worker.js";

/** The part of Vitest's TestProject that is used here. */
interface Project {
  readonly config: {
    readonly root: string;
    readonly server?: { readonly deps?: { readonly external?: readonly (string | RegExp)[] } };
    readonly env?: Partial<Record<string, string>>;
    readonly provide?: { readonly motherOptions?: DatabaseOptions & { readonly folder?: string } };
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

/** Vitest evaluates TypeScript for each test file, even without isolation. Node, which can't load it, does so once. */
function setupFile(step: "first" | "last", { server }: Project["config"]): string {
  const path = join(__dirname, `${step}.mts`).replaceAll("\\", "/");
  const isExternal = server?.deps?.external?.some((one) =>
    typeof one === "string" ? path.includes(one) : one.test(path),
  );
  return isExternal ? path.replace(/mts$/, "mjs") : path;
}

type Teardown = () => Promise<void>;

/** The projects whose own set-up came before the root's, until that has run. */
const waiting = new WeakMap<Project, Project[] | "over">();

/** The global set-up of a config that has the plugin. No copy is made before the root's set-up has migrated the source. */
export async function setUpProjects(own: Project): Promise<Teardown | undefined> {
  const root = own.vitest.getRootProject();
  const earlier = waiting.get(root) ?? [];
  if (earlier === "over" || !root.config.provide?.motherOptions) return serve(own);
  waiting.set(root, own === root ? "over" : [...earlier, own]);
  if (own !== root) return undefined;
  const teardowns: Teardown[] = [];
  const end = async () => {
    waiting.delete(root);
    for (const teardown of teardowns) await teardown();
  };
  try {
    for (const project of [root, ...earlier]) teardowns.push(await serve(project));
  } catch (error) {
    await end();
    throw error;
  }
  return end;
}

/** The root also serves the projects that don't have the plugin themselves. */
async function serve(own: Project): Promise<Teardown> {
  const { vitest } = own;
  const options = own.config.provide?.motherOptions ?? {};
  const isServed = (project: Project) =>
    project === own || (own === vitest.getRootProject() && !project.config.provide?.motherOptions);
  const served = vitest.projects.filter((project) => isServed(project) && !project.config.browser?.enabled);
  // Setup files that run side by side could read the URL before ours has set it.
  vitest.config.sequence.setupFiles = "list";

  const withSetup = served.filter(({ config }) => config.setupFiles.length > 0);
  const { variable = "DATABASE_URL" } = options;
  const runs = [...groupBy(served, ({ config }) => config.env?.[variable] ?? own.config.env?.[variable])].map(
    ([url, projects]) => ({ run: planRun(options, url), projects }),
  );
  let folder = "";
  const provide = (projects: readonly Project[], run: Run, failure?: string) => {
    for (const project of projects)
      project.provide("motherRun", {
        run,
        folder,
        project: vitest.projects.indexOf(project),
        hasSetup: withSetup.includes(project),
        failure,
      });
  };
  const start = async () => {
    folder = mkdtempSync(join(tmpdir(), "prisma-mother-run-"));
    refreshMothers();
    for (const { run, projects } of runs) {
      const env = { ...own.config.env, ...projects[0]?.config.env };
      provide(projects, await makeWatchedTemplate(run, options, { folder: options.folder ?? own.config.root, env }));
    }
  };
  const end = async () => {
    rmSync(folder, { recursive: true, force: true });
    for (const { run } of runs) await endRun(run);
  };
  try {
    await start();
  } catch (error) {
    await end().catch(() => {});
    throw error;
  }
  for (const { config } of served)
    config.setupFiles = [
      setupFile("first", config),
      ...config.setupFiles,
      ...(config.setupFiles.length > 0 ? [setupFile("last", config)] : []),
    ];

  // In watch mode, the source may have been migrated since.
  own.onTestsRerun(() =>
    end()
      .then(start)
      .catch((error) => {
        for (const { run, projects } of runs) provide(projects, run, messageOf(error));
      }),
  );
  return end;
}
