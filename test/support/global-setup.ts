import { generateSchemas } from "./schemas.js";
import { startServers } from "./servers.js";

export default async function setup(project) {
  // `npm test` needs no server.
  const isQuick = project.vitest.projects.every(({ name }) => name === "quick");
  const { urls, skipped, stop } = await startServers(isQuick ? [] : undefined);
  const tellSkips = () => skipped.map((what) => console.warn(`SKIPPED: all tests on ${what}`));
  try {
    tellSkips();
    await generateSchemas(["sqlite", ...Object.keys(urls)]);
  } catch (error) {
    await stop();
    throw error;
  }
  project.provide("servers", urls);
  project.provide("isQuick", isQuick);
  return async () => {
    await stop();
    tellSkips();
  };
}
