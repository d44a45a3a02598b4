import { fork, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { ROOT } from "./generate.js";

/** Runs a self-contained function in another process, which has its own client of the database. */
export function inProcess({ folder, url }, work, argument = null) {
  const child = fork(
    join(ROOT, "test/support/other-process.ts"),
    [folder, url, String(work), JSON.stringify(argument)],
    { execArgv: ["--import", "tsx"], silent: true },
  );
  const heard = [];
  let stderr = "";
  child.stderr.on("data", (text) => {
    stderr += text;
  });
  child.on("message", (message) => heard.push(message));
  const exited = once(child, "close");
  const done = exited.then(([code, signal]) =>
    code === 0
      ? heard
      : Promise.reject(new Error(`The other process ${signal ? `was ended by ${signal}` : "failed"}: ${stderr}`)),
  );
  done.catch(() => {});
  const kill = () => child.kill("SIGKILL") && exited;
  onTestFinished(kill);
  return {
    pid: child.pid,
    done,
    kill,
    tell: (message) => child.send(message),
    async ask(message) {
      child.send(message);
      return (await once(child, "message"))[0];
    },
    says: (message) =>
      until(() => heard.includes(message) || (child.exitCode !== null && done.then(() => heard.includes(message)))),
  };
}

export async function until(condition) {
  for (let attempt = 0; !(await condition()); attempt++) {
    if (attempt > 6000) throw new Error(`Gave up waiting for ${condition}`);
    await sleep(10);
  }
}

/** The environment of a user's shell rather than of this test run. */
export function cleanEnvironment(extra = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) =>
      !/^(VITEST|MOTHER_|NODE_ENV$|NODE_OPTIONS$|TEST$|DATABASE_URL$|FORCE_COLOR$|NO_COLOR$|INIT_CWD$|npm_(?!config_(registry|cache|userconfig|nodedir)))/.test(
        name,
      ),
  );
  return { ...Object.fromEntries(inherited), CHECKPOINT_DISABLE: "1", ...extra };
}

/** Starts a command in a process group of its own. */
export function start(command, args, { cwd = ROOT, env = {}, input = "" } = {}) {
  const child = spawn(command, args, { cwd, env: cleanEnvironment(env), detached: true });
  const result = { stdout: "", stderr: "", output: "", code: null };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      result[name] += text;
      result.output += text;
    });
  }
  if (input !== null) child.stdin.on("error", () => {}).end(input);
  const done = once(child, "close").then(([code]) => Object.assign(result, { code }));
  const signal = (name) => child.exitCode === null && child.signalCode === null && process.kill(-child.pid, name);
  return { child, result, done, signal };
}

export function run(command, args, options) {
  const started = start(command, args, options);
  onTestFinished(() => void started.signal("SIGKILL"));
  return started.done;
}

/** For `inProcess`: writes in a story on the blog, says "open", and ends the story when it hears anything. */
export const holdStory = async ({ createMother, prisma, say, hear }, options) => {
  const story = await createMother({ prisma, attributes: "test/support/no-attributes", ...options }).begin();
  await story.spawnPost("Left open");
  await prisma.user.updateMany({ data: { zip: "changed" } });
  await say("open");
  await hear();
  await story.end();
};

/** Leaves such a story open in a process that is gone. `meanwhile` runs before it dies. */
export async function killedStory(db, options, meanwhile = () => {}) {
  const other = inProcess(db, holdStory, options);
  await other.says("open");
  await meanwhile();
  await other.kill();
}
