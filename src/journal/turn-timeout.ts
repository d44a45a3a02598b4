import { StoryError } from "../errors.js";

export function turnTimedOut(holder: string, timeout: number, where?: string): StoryError {
  return new StoryError(
    `Stories take turns on one database, and "${holder}" in ${where ?? "this process"} has kept its turn for ${timeout / 1000} s. ` +
      "End that story, give each worker its own database, or raise the turnTimeout option." +
      (where ? " If that process is gone, run `npx mother clean --force`." : ""),
  );
}
