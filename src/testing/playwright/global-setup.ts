import { dirname, resolve } from "node:path";
import { makeTemplate } from "../template.js";
import { runUsersFile } from "../users-setup.js";
import { planRun } from "../worker-database.js";
import { Hub } from "./hub.js";
import { HUB_VARIABLE, settings } from "./settings.js";
import { rolesOf } from "./setup-projects.js";

export default async function setup(config: { readonly configFile?: string }): Promise<() => Promise<void>> {
  const { options = {}, unlistedSetup } = settings;
  const folder = resolve(dirname(config.configFile ?? ""));
  const usersTeardown = unlistedSetup && (await runUsersFile(resolve(folder, unlistedSetup), config));
  const run = planRun(options);
  await makeTemplate(run, options, { folder });
  const hub = new Hub(run, rolesOf(settings.config?.projects ?? []), folder);
  process.env[HUB_VARIABLE] = await hub.listen();
  return async () => {
    await hub.close();
    if (typeof usersTeardown === "function") await usersTeardown();
  };
}
