// Runs first in each Node process of a worker's server.
import { separateNextCache } from "./next-cache.js";
import { reroute } from "./reroute.js";
import type { Route } from "./settings.js";

export interface Preload {
  readonly storyFile: string;
  readonly usedFile: string;
  readonly route: Route | undefined;
}

export function preload({ storyFile, usedFile, route }: Preload): void {
  separateNextCache(storyFile, usedFile);
  if (route) reroute(route);
}
