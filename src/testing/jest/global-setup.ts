import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { refreshMothers } from "../../codegen/refresh.js";
import { endRun, makeWorkerCopy } from "../../copies/run.js";
import { nearestPackage } from "../../support/workspace.js";
import { makeWatchedTemplate } from "../template.js";
import { planRun } from "../worker-database.js";
import { type ProjectConfig, publish, runUsers } from "./settings.js";

export default async function setup(config: { readonly maxWorkers: number }, project: ProjectConfig): Promise<void> {
  refreshMothers();
  await runUsers("globalSetup", config, project);
  const options = project.globals.motherOptions;
  // Jest doesn't say where its config is, and `rootDir` is often a folder below that.
  const run = await makeWatchedTemplate(planRun(options), options, { folder: nearestPackage(project.rootDir) });
  try {
    // Here, because a worker's own code runs in Jest's sandbox, where the user's mocks apply to drivers too.
    for (let worker = 1; worker <= config.maxWorkers; worker++) await makeWorkerCopy(run, String(worker));
  } catch (error) {
    await endRun(run);
    throw error;
  }
  publish({ run, folder: mkdtempSync(join(tmpdir(), "prisma-mother-run-")) });
}
