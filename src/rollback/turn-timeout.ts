import { StoryError } from "../errors.js";

export function turnTimedOut(holder: string, timeout: number, where = "this process"): StoryError {
  return new StoryError(
    `Stories take turns on one database, and "${holder}" in ${where} has kept its turn for ${timeout / 1000} s. ` +
      "End that story, give each worker its own database, or raise the turnTimeout option.",
  );
}
