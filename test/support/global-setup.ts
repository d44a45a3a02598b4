import { generateSchemas } from "./schemas.js";
import { startServers } from "./servers.js";

export default async function setup(project) {
  const { urls, skipped, stop } = await startServers();
  const tellSkips = () => skipped.map((what) => console.warn(`SKIPPED: all tests on ${what}`));
  try {
    tellSkips();
    await generateSchemas(["sqlite", ...Object.keys(urls)]);
  } catch (error) {
    await stop();
    throw error;
  }
  project.provide("servers", urls);
  return async () => {
    await stop();
    tellSkips();
  };
}
