import { importFile } from "../support/import-file.js";

/** Runs a global setup or teardown file of the user's, for a runner that takes only one and has been given ours. */
export async function runUsersFile(path: string, ...args: unknown[]): Promise<unknown> {
  const exports = await importFile(path);
  return Reflect.apply((exports.default ?? exports) as () => unknown, undefined, args);
}
