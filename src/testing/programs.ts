import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { StoryError } from "../errors.js";

/** Yarn's Plug'n'Play, without which no package can be found. The user's other preloads are meant for the tests. */
const PLUG_N_PLAY = /--(require|experimental-loader)[ =]("[^"]*\.pnp\.[^"]*"|\S*\.pnp\.\S*)/g;

/** Runs one of our programs and waits for it, where nothing can be awaited or the user's mocks are in force. */
export function runProgram(file: string, input: unknown, cwd?: string): string {
  const { stdout, stderr, status, error } = spawnSync(process.execPath, [join(__dirname, file)], {
    cwd,
    env: plainEnvironment(),
    input: JSON.stringify(input),
    encoding: "utf8",
  });
  if (status !== 0) throw new StoryError(stderr?.trim() || `${file} failed: ${error?.message ?? "it was killed"}.`);
  return stdout;
}

export function plainEnvironment(): NodeJS.ProcessEnv {
  return { ...process.env, NODE_OPTIONS: process.env.NODE_OPTIONS?.match(PLUG_N_PLAY)?.join(" ") ?? "" };
}
