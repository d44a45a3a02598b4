import { rmSync } from "node:fs";
import { endRun } from "../../copies/run.js";
import { type ProjectConfig, published, runUsers } from "./settings.js";

export default async function teardown(config: object, project: ProjectConfig): Promise<void> {
  const { run, folder } = published();
  rmSync(folder, { recursive: true, force: true });
  await endRun(run);
  await runUsers("globalTeardown", config, project);
}
