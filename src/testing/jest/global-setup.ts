import { refreshMothers } from "../../codegen/refresh.js";
import { endRun, makeWorkerCopy, startRun } from "../../copies/run.js";
import { planRun } from "../worker-database.js";
import { type ProjectConfig, publishRun, runUsers } from "./settings.js";

export default async function setup(config: { readonly maxWorkers: number }, project: ProjectConfig): Promise<void> {
  refreshMothers();
  await runUsers("globalSetup", config, project);
  const run = planRun(project.globals.motherOptions);
  await startRun(run);
  publishRun(run);
  try {
    // Here, because a worker's own code runs in Jest's sandbox, where the user's mocks apply to drivers too.
    for (let worker = 1; worker <= config.maxWorkers; worker++) await makeWorkerCopy(run, String(worker));
  } catch (error) {
    await endRun(run);
    throw error;
  }
}
