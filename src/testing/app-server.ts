import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { get } from "node:http";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { StoryError } from "../errors.js";
import { elapsed, settlesWithin, sleep } from "../support/clock.js";
import { withoutPasswords } from "../support/passwords.js";
import { notice } from "../support/words.js";
import { SETTLE_TIMEOUT } from "./pending-requests.js";
import { Relay } from "./relay.js";

export interface ServerOptions {
  /** A shell command that starts the app on the port in `PORT`. `BASE_URL` holds the address that the browser uses. */
  readonly command: string;
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** The app is ready once this path answers with a status below 500. `/` by default. */
  readonly readyPath?: string;
  /** How many milliseconds to wait for that. 60,000 by default. */
  readonly timeout?: number;
}

/** One worker's app. */
export class AppServer {
  url = "";
  readonly #options: ServerOptions;
  readonly #relay = new Relay();
  #output = "";
  #process: { readonly supervisor: ChildProcess; readonly exited: Promise<unknown> } | undefined;

  constructor(options: ServerOptions) {
    this.#options = options;
  }

  async start(): Promise<void> {
    this.url = `http://127.0.0.1:${await this.#relay.listen()}`;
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
    const { command, cwd, env, readyPath = "/", timeout = 60_000 } = this.#options;
    const port = await freePort();
    const supervisor = spawn(process.execPath, [join(__dirname, "supervisor.js"), command], {
      cwd,
      env: { ...process.env, ...env, PORT: String(port), BASE_URL: this.url },
      detached: process.platform !== "win32",
    });
    let hasExited = false;
    const collect = (text: unknown) => {
      this.#output = (this.#output + text).slice(-8000);
    };
    for (const stream of [supervisor.stdout, supervisor.stderr]) stream.on("data", collect);
    supervisor.stdin.on("error", () => {});
    const exited = once(supervisor, "close")
      .catch(collect)
      .finally(() => {
        hasExited = true;
      });
    this.#process = { supervisor, exited };

    for (const start = elapsed(); !hasExited && elapsed() - start < timeout; await sleep(25)) {
      // `localhost` is ::1 to some servers.
      for (const host of ["127.0.0.1", "::1"]) {
        this.#relay.target = { host, port };
        if (await answers(host, port, readyPath, timeout - (elapsed() - start))) return;
      }
    }
    const problem = hasExited
      ? "exited before it was ready"
      : `didn't answer ${readyPath} on the port in PORT within ${timeout / 1000} s`;
    throw new StoryError(
      `The server \`${withoutPasswords(command)}\` ${problem}. It must keep running, and listen on process.env.PORT. Its output:\n${this.takeOutput() || "(none)"}`,
    );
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
  return new Promise((resolve) => {
    const probe = get({ host, port, path, agent: false, timeout: Math.max(1, timeout) }, (response) => {
      resolve((response.statusCode ?? 500) < 500);
      response.resume();
    });
    probe.on("timeout", () => probe.destroy()).on("error", () => resolve(false));
  });
}
