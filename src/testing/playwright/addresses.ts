import { readFileSync } from "node:fs";
import type { Admission, Config } from "./settings.js";

export function mainBaseURL({ use, projects = [] }: Config): string | undefined {
  return use?.baseURL ?? projects.find((project) => project.use?.baseURL)?.use?.baseURL;
}

/** The same host and path, at the port of a worker's server. A URL with another port than `main` is another service's. */
export function onServer(url: string | undefined, serverURL: string, main: string | undefined): string {
  if (!url || !URL.canParse(url)) return serverURL;
  const moved = new URL(url);
  if (main && URL.canParse(main) && moved.port !== new URL(main).port) return url;
  const { href, origin } = Object.assign(moved, { protocol: "http:", port: new URL(serverURL).port });
  return href === `${origin}/` && !url.endsWith("/") ? origin : href;
}

/** A worker's config: each `baseURL` leads to its own server. */
export function workersConfig(config: Config, { serverURL, setupURLs, route }: Admission): Config {
  if (route) return { ...config, use: { ...config.use, proxy: { server: route.proxyURL } } };
  if (!serverURL) return config;
  const main = mainBaseURL(config);
  const moved = (use: Config["use"]) => ({
    ...use,
    ...(use?.baseURL && { baseURL: onServer(use.baseURL, serverURL, main) }),
    ...(typeof use?.storageState === "string" && { storageState: movedState(use.storageState, setupURLs, serverURL) }),
  });
  const projects = config.projects?.map((project) => ({ ...project, use: moved(project.use) }));
  return { ...config, use: moved(config.use), ...(projects && { projects }) };
}

/** Cookies are shared by all ports of a host, but what a page stores belongs to the port that the setup saw. */
function movedState(path: string, setupURLs: readonly string[], serverURL: string): unknown {
  let state: { origins?: { origin: string }[] };
  try {
    state = JSON.parse(readFileSync(path, "utf8"));
  } catch {
    // It isn't written yet, or Playwright will say what is wrong with it.
    return path;
  }
  const ports = setupURLs.map((url) => new URL(url).port);
  const origins = state.origins?.map((one) =>
    ports.includes(new URL(one.origin).port) ? { ...one, origin: onServer(one.origin, serverURL, undefined) } : one,
  );
  return origins?.length ? { ...state, origins } : path;
}
