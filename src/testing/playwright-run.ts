import { endRun, makeWorkerCopy } from "../copies/run.js";
import { publishRun, settings } from "./playwright-settings.js";
import { prepareRun } from "./worker-database.js";

export default async function setup({ workers }: { readonly workers: number }): Promise<() => Promise<void>> {
  const run = await prepareRun(settings.options ?? {});
  publishRun(run);
  try {
    // Here rather than in a fixture, so that a worker's database is there for any code that it loads.
    for (let worker = 0; worker < workers; worker++) await makeWorkerCopy(run, String(worker));
  } catch (error) {
    await endRun(run);
    throw error;
  }
  return () => endRun(run);
}
