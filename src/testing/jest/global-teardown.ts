import { endRun } from "../../copies/run.js";
import { type ProjectConfig, publishedRun, runUsers } from "./settings.js";

export default async function teardown(config: object, project: ProjectConfig): Promise<void> {
  await endRun(publishedRun());
  await runUsers("globalTeardown", config, project);
}
