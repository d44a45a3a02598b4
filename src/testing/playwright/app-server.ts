import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { get, type IncomingHttpHeaders } from "node:http";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { StoryError } from "../../errors.js";
import { elapsed, settlesWithin, sleep } from "../../support/clock.js";
import { readEnvFiles } from "../../support/environment.js";
import { withoutPasswords } from "../../support/passwords.js";
import { messageOf, notice } from "../../support/words.js";
import { onServer } from "./addresses.js";
import { SETTLE_TIMEOUT } from "./pending-requests.js";
import { freePort } from "./ports.js";
import type { Preload } from "./preload.js";
import { BaseProxy } from "./proxy.js";
import { Relay } from "./relay.js";
import type { Route, ServerOptions } from "./settings.js";

const EXITED = "exited before it was ready";
const NEXT_IS_LOCKED = /another (instance of )?next dev/i;
const NEXT_ADVICE = `\`next dev\` allows one server per build folder, so each worker needs its own. Make your Next.js config a function of the phase, as in \`export default (phase) => ({ … })\`, and add this line:
  distDir: phase === "phase-development-server" ? process.env.MOTHER_NEXT_DIR : undefined,
`;
const NEXT_CACHES =
  "this Next.js server may serve what it has cached in one story in another. That can be prevented from Next.js 15 on, if the command doesn't overwrite NODE_OPTIONS and the app has no cacheHandler of its own.";

/** Where a server runs, and for whom. */
interface Site {
  /** The config's, whose host and path the app's address keeps. */
  readonly baseURL: string | undefined;
  readonly configFolder: string;
  /** For this server's own files. */
  readonly folder: string;
}

/** One worker's app. */
export class AppServer {
  url = "";
  route: Route | undefined;
  isRunning = false;
  readonly storyFile: string;
  readonly #options: ServerOptions;
  readonly #site: Site;
  readonly #relay: Relay;
  #proxy: BaseProxy | undefined;
  #cwd = "";
  #output = "";
  #process: { readonly supervisor: ChildProcess; readonly exited: Promise<unknown> } | undefined;

  constructor(options: ServerOptions, site: Site) {
    this.#options = options;
    this.#site = site;
    this.#relay = new Relay(options.longRequests);
    this.storyFile = join(site.folder, "stories");
  }

  async start(): Promise<void> {
    const { baseURL, folder } = this.#site;
    const kept = this.#options.keepBaseURL ? baseURL : undefined;
    const relayPort = await this.#relay.listen(!kept && baseURL?.includes("//[::1]") ? "::1" : "127.0.0.1");
    this.url = kept ?? onServer(baseURL, `http://127.0.0.1:${relayPort}`, undefined);
    if (kept) {
      const { origin } = new URL(kept);
      this.#proxy = new BaseProxy(origin, relayPort);
      this.route = { origin, relayPort, proxyURL: await this.#proxy.listen() };
    }
    const preload: Preload = { storyFile: this.storyFile, usedFile: join(folder, "next"), route: this.route };
    writeFileSync(this.storyFile, "");
    writeFileSync(
      join(folder, "preload.cjs"),
      `require(${JSON.stringify(join(__dirname, "preload.js"))}).preload(${JSON.stringify(preload)});`,
    );
    const headers = await this.#launchSomewhere();
    if (
      /next-router-state-tree|next\.js/i.test(`${headers.vary} ${headers["x-powered-by"]}`) &&
      !existsSync(preload.usedFile)
    )
      notice(NEXT_CACHES);
  }

  /** The end of what the app has printed since this was last called. */
  takeOutput(): string {
    const output = this.#output;
    this.#output = "";
    return withoutPasswords(output.trim());
  }

  /** After this, the app is doing nothing that the last test asked for. */
  async settle(): Promise<void> {
    if (await settlesWithin(this.#relay.drain(), SETTLE_TIMEOUT)) return;
    notice(
      `a request was unanswered ${SETTLE_TIMEOUT / 1000} s after its test, so the server is restarted. If it is a long poll, add longRequests: ${JSON.stringify(this.#relay.unanswered)} to the server option.`,
    );
    await this.#terminate();
    await this.#launch();
  }

  async stop(): Promise<void> {
    this.#proxy?.close();
    this.#relay.close();
    await this.#terminate();
  }

  /** Configs are written for either folder: `webServer` starts at the config's, and the default here is the runner's. */
  async #launchSomewhere(): Promise<IncomingHttpHeaders> {
    const { cwd } = this.#options;
    const [configs, runners] = [resolve(this.#site.configFolder, cwd ?? "."), resolve(cwd ?? ".")];
    const folders = [...new Set(cwd === undefined ? [runners, configs] : [configs, runners])].filter(existsSync);
    if (folders.length === 0) throw new StoryError(`There is no folder ${configs}. Correct the server's cwd.`);
    let failure: unknown;
    for (const folder of folders) {
      this.#cwd = folder;
      try {
        return await this.#launch();
      } catch (error) {
        failure ??= error;
        if (!messageOf(error).includes(EXITED)) break;
      }
    }
    throw failure;
  }

  /** Gives the headers of the app's first answer. */
  async #launch(): Promise<IncomingHttpHeaders> {
    const { command, readyPath = "/", timeout = 60_000 } = this.#options;
    const port = await freePort();
    const supervisor = spawn(process.execPath, [join(__dirname, "supervisor.js"), command], {
      cwd: this.#cwd,
      env: { ...this.#environment(), PORT: String(port) },
      detached: process.platform !== "win32",
    });
    this.isRunning = true;
    const collect = (text: unknown) => {
      this.#output = (this.#output + text).slice(-8000);
    };
    for (const name of ["stdout", "stderr"] as const) {
      supervisor[name].on("data", collect);
      if (this.#options[name] !== "pipe") continue;
      const prefix = `[server ${this.#options.env?.MOTHER_WORKER}]`;
      createInterface(supervisor[name]).on("line", (line) =>
        process[name].write(`${prefix} ${withoutPasswords(line)}\n`),
      );
    }
    supervisor.stdin.on("error", () => {});
    const exited = once(supervisor, "close")
      .catch(collect)
      .finally(() => {
        this.isRunning = false;
      });
    this.#process = { supervisor, exited };

    for (const start = elapsed(); this.isRunning && elapsed() - start < timeout; await sleep(25)) {
      // `localhost` is ::1 to some servers.
      for (const host of ["127.0.0.1", "::1"]) {
        this.#relay.target = { host, port };
        const headers = await answer(host, port, readyPath, timeout - (elapsed() - start));
        if (headers) return headers;
      }
    }
    const problem = !this.isRunning
      ? EXITED
      : `didn't answer ${readyPath} on the port in PORT within ${timeout / 1000} s`;
    await this.#terminate();
    const output = this.takeOutput();
    const advice = NEXT_IS_LOCKED.test(output) ? NEXT_ADVICE : "It must keep running, and listen on process.env.PORT. ";
    throw new StoryError(
      `The server \`${withoutPasswords(command)}\` ${problem}. ${advice}Its output:\n${output || "(none)"}`,
    );
  }

  /** A variable that holds the config's address for the app, such as AUTH_URL, gets this server's. */
  #environment(): Record<string, string | undefined> {
    const { env = {} } = this.#options;
    const { baseURL, folder } = this.#site;
    const origin = !this.route && baseURL && URL.canParse(baseURL) ? new URL(baseURL).origin : undefined;
    const moved = Object.entries({ ...(origin && readEnvFiles(false, [this.#cwd])), ...env }).flatMap(
      ([name, value]) =>
        origin && `${value}/`.startsWith(`${origin}/`) ? [[name, onServer(value, this.url, undefined)]] : [],
    );
    const ours = {
      BASE_URL: this.url,
      PLAYWRIGHT_TEST_BASE_URL: this.url,
      NODE_OPTIONS: `${env.NODE_OPTIONS ?? ""} --require ${JSON.stringify(join(folder, "preload.cjs"))}`.trim(),
      MOTHER_NEXT_DIR: `.next/worker-${env.MOTHER_WORKER}`,
    };
    return { ...env, ...Object.fromEntries(moved), ...ours };
  }

  async #terminate(): Promise<void> {
    this.#process?.supervisor.stdin?.end();
    await this.#process?.exited;
  }
}

/** Nothing until the app is ready. */
function answer(host: string, port: number, path: string, timeout: number): Promise<IncomingHttpHeaders | undefined> {
  return new Promise((settle) => {
    const probe = get({ host, port, path, agent: false, timeout: Math.max(1, timeout) }, (response) => {
      settle((response.statusCode ?? 500) < 500 ? response.headers : undefined);
      response.resume();
    });
    probe.on("timeout", () => probe.destroy()).on("error", () => settle(undefined));
  });
}
