import { dirname, resolve } from "node:path";
import { startRun } from "../../copies/run.js";
import { runUsersFile } from "../users-setup.js";
import { planRun } from "../worker-database.js";
import { Hub } from "./hub.js";
import { HUB_VARIABLE, settings } from "./settings.js";
import { rolesOf } from "./setup-projects.js";

export default async function setup(config: { readonly configFile?: string }): Promise<() => Promise<void>> {
  const { options = {}, unlistedSetup } = settings;
  const usersTeardown =
    unlistedSetup && (await runUsersFile(resolve(dirname(config.configFile ?? ""), unlistedSetup), config));
  const run = planRun(options);
  await startRun(run);
  const hub = new Hub(run, rolesOf(settings.config?.projects ?? []));
  process.env[HUB_VARIABLE] = await hub.listen();
  return async () => {
    await hub.close();
    if (typeof usersTeardown === "function") await usersTeardown();
  };
}
