import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { get } from "node:http";
import { type AddressInfo, createServer } from "node:net";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { StoryError } from "../../errors.js";
import { elapsed, settlesWithin, sleep } from "../../support/clock.js";
import { readEnvFiles } from "../../support/environment.js";
import { withoutPasswords } from "../../support/passwords.js";
import { notice } from "../../support/words.js";
import { onServer } from "./addresses.js";
import { SETTLE_TIMEOUT } from "./pending-requests.js";
import { Relay } from "./relay.js";
import type { ServerOptions } from "./settings.js";

const NEXT_IS_LOCKED = /another (instance of )?next dev/i;
const NEXT_ADVICE = `\`next dev\` allows one server per build folder, so each worker needs its own. Add this line to your Next.js config:
  distDir: process.env.NODE_ENV === "development" ? process.env.MOTHER_NEXT_DIR : undefined,
`;

/** One worker's app. */
export class AppServer {
  url = "";
  isRunning = false;
  readonly #options: ServerOptions;
  readonly #baseURL: string | undefined;
  readonly #relay = new Relay();
  #output = "";
  #process: { readonly supervisor: ChildProcess; readonly exited: Promise<unknown> } | undefined;

  /** `baseURL` is the config's, whose host and path the app's address keeps. */
  constructor(options: ServerOptions, baseURL: string | undefined) {
    this.#options = options;
    this.#baseURL = baseURL;
  }

  async start(): Promise<void> {
    const port = await this.#relay.listen(this.#baseURL?.includes("//[::1]") ? "::1" : "127.0.0.1");
    this.url = onServer(this.#baseURL, `http://127.0.0.1:${port}`, undefined);
    await this.#launch();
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
    notice(`a request was unanswered ${SETTLE_TIMEOUT / 1000} s after its test, so the server is restarted.`);
    await this.#terminate();
    await this.#launch();
  }

  async stop(): Promise<void> {
    this.#relay.close();
    await this.#terminate();
  }

  async #launch(): Promise<void> {
    const { command, cwd, readyPath = "/", timeout = 60_000 } = this.#options;
    const port = await freePort();
    const supervisor = spawn(process.execPath, [join(__dirname, "supervisor.js"), command], {
      cwd,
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
        if (await answers(host, port, readyPath, timeout - (elapsed() - start))) return;
      }
    }
    const problem = !this.isRunning
      ? "exited before it was ready"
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
    const { env = {}, cwd = "." } = this.#options;
    const origin = this.#baseURL && URL.canParse(this.#baseURL) ? new URL(this.#baseURL).origin : undefined;
    const moved = Object.entries({ ...(origin && readEnvFiles(false, [resolve(cwd)])), ...env }).flatMap(
      ([name, value]) =>
        origin && `${value}/`.startsWith(`${origin}/`) ? [[name, onServer(value, this.url, undefined)]] : [],
    );
    const ours = {
      BASE_URL: this.url,
      PLAYWRIGHT_TEST_BASE_URL: this.url,
      MOTHER_NEXT_DIR: `.next/worker-${env.MOTHER_WORKER}`,
    };
    return { ...env, ...Object.fromEntries(moved), ...ours };
  }

  async #terminate(): Promise<void> {
    this.#process?.supervisor.stdin?.end();
    await this.#process?.exited;
  }
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

function answers(host: string, port: number, path: string, timeout: number): Promise<boolean> {
  return new Promise((settle) => {
    const probe = get({ host, port, path, agent: false, timeout: Math.max(1, timeout) }, (response) => {
      settle((response.statusCode ?? 500) < 500);
      response.resume();
    });
    probe.on("timeout", () => probe.destroy()).on("error", () => settle(false));
  });
}
