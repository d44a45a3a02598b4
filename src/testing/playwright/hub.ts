import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { endRun, makeWorkerCopy, type Run, workerUrl } from "../../copies/run.js";
import { StoryError } from "../../errors.js";
import { getOrCreate } from "../../support/objects.js";
import { Queue } from "../../support/queue.js";
import { messageOf } from "../../support/words.js";
import { AppServer } from "./app-server.js";
import { freePort } from "./ports.js";
import type { Admission, ServerOptions } from "./settings.js";
import { type Role, WorkerWatch } from "./setup-projects.js";

/** What a worker says of itself when it starts. */
export interface Arrival {
  readonly pid: number;
  /** Playwright's parallel index, which a restarted worker inherits. */
  readonly slot: string;
  readonly server: ServerOptions | undefined;
  readonly baseURL: string | undefined;
  readonly environment: Readonly<Record<string, string | undefined>>;
}

interface Calls {
  enter(arrival: Arrival): Promise<Admission>;
  /** Waits until a slot's server has answered everything, and gives what it has printed since the last time. */
  settle(slot: string): Promise<string>;
}

const SETUP = "setup";

/**
 * Lives in the runner, and gives each worker a copy and a server when it starts. So tests that don't use our
 * fixtures have them too, and a server outlasts the worker that Playwright replaces after a failure.
 */
export class Hub implements Calls {
  readonly #run: Run;
  readonly #roles: ReadonlyMap<string, Role>;
  readonly #workers = new WorkerWatch();
  readonly #copying = new Queue();
  readonly #servers = new Map<
    string,
    { readonly key: string; readonly app: AppServer; readonly started: Promise<void> }
  >();
  readonly #setupURLs = new Set<string>();
  readonly #listener = createServer({ requestTimeout: 0 });
  /** The workers that have written to the setup's copy since it was last copied. */
  #setupWorkers: number[] = [];
  /** The labels of the copies that were made of the setup's, oldest first. */
  readonly #bases: string[] = [];

  readonly #configFolder: string;
  readonly #folder = mkdtempSync(join(tmpdir(), "prisma-mother-run-"));
  /** By slot and name. They outlast a worker, as its server does. */
  readonly #ports = new Map<string, Promise<number>>();
  readonly #arrivals = new Map<string, number>();

  constructor(run: Run, roles: ReadonlyMap<string, Role>, configFolder: string) {
    this.#configFolder = configFolder;
    this.#run = run;
    this.#roles = roles;
  }

  /** Its URL holds a secret, because a call can start a command. */
  async listen(): Promise<string> {
    const secret = randomUUID();
    this.#listener.on("request", (request, response) => {
      const method = (["enter", "settle"] as const).find((name) => request.url === `/${secret}/${name}`);
      if (!method) return void response.writeHead(404).end();
      json(request)
        .then((argument) => this[method](argument as never) as Promise<unknown>)
        .then(
          (result) => ({ result }),
          (error) => ({ error: messageOf(error) }),
        )
        .then((answer) => response.end(JSON.stringify(answer)));
    });
    await once(this.#listener.listen(0, "127.0.0.1"), "listening");
    return `http://127.0.0.1:${(this.#listener.address() as AddressInfo).port}/${secret}`;
  }

  async enter(arrival: Arrival): Promise<Admission> {
    const role = this.#roleOf(arrival.pid);
    const isSetup = role === "setup";
    // A setup project's workers share one copy and one server, so that all their writes end up in one place.
    const slot = isSetup ? SETUP : arrival.slot;
    const copy = await this.#copying.run(async () => {
      await this.#saveSetup();
      const base = role === "dependent" ? this.#bases.at(-1) : undefined;
      const label = slot + (base ?? "");
      await makeWorkerCopy(this.#run, label, base);
      if (isSetup) this.#setupWorkers.push(arrival.pid);
      return label;
    });
    const restarts = this.#arrivals.get(slot) ?? 0;
    this.#arrivals.set(slot, restarts + 1);
    const { server } = arrival;
    const ports: Record<string, string> = {};
    for (const name of server?.ports ?? [])
      ports[name] = String(await getOrCreate(this.#ports, `${slot} ${name}`, freePort));
    const app = server && (await this.#serve(slot, copy, { ...server, env: { ...server.env, ...ports } }, arrival));
    const { url: serverURL, route, storyFile } = app ?? {};
    if (isSetup && serverURL) this.#setupURLs.add(serverURL);
    const setupURLs = [...this.#setupURLs];
    return { run: this.#run, copy, slot, serverURL, route, ports, restarts, storyFile, isSetup, setupURLs };
  }

  async settle(slot: string): Promise<string> {
    const app = this.#servers.get(slot)?.app;
    // Draining would cut off the setup's other workers.
    if (slot !== SETUP) await app?.settle();
    return app?.takeOutput() ?? "";
  }

  async close(): Promise<void> {
    this.#workers.stop();
    this.#listener.close().closeAllConnections();
    await Promise.all([...this.#servers.keys()].map((slot) => this.#stop(slot)));
    rmSync(this.#folder, { recursive: true, force: true });
    await this.#copying.run(() => endRun(this.#run));
  }

  #roleOf(pid: number): Role {
    if (![...this.#roles.values()].includes("setup")) return "plain";
    const project = this.#workers.projectOf(pid);
    if (project !== undefined) return this.#roles.get(project) ?? "dependent";
    throw new StoryError(
      "This version of Playwright doesn't show which project a worker runs, so a setup project's rows can't reach the others. Upgrade prisma-mother, or log in from each test.",
    );
  }

  /** Playwright ends a project's workers before it starts those of the projects that depend on it. */
  async #saveSetup(): Promise<void> {
    if (this.#setupWorkers.length === 0 || this.#setupWorkers.some((pid) => this.#workers.isRunning(pid))) return;
    await this.#servers.get(SETUP)?.app.settle();
    await this.#stop(SETUP);
    const base = `s${this.#bases.length + 1}`;
    await makeWorkerCopy(this.#run, base, SETUP);
    this.#bases.push(base);
    this.#setupWorkers = [];
  }

  async #serve(
    slot: string,
    copy: string,
    options: ServerOptions,
    { baseURL, environment }: Arrival,
  ): Promise<AppServer> {
    const key = slot === SETUP ? SETUP : JSON.stringify([copy, options]);
    const running = this.#servers.get(slot);
    if (
      running?.key === key &&
      (await running.started.then(
        () => running.app.isRunning,
        () => false,
      ))
    ) {
      // The slot's last worker may have died with requests in flight.
      if (slot !== SETUP) await this.settle(slot);
      return running.app;
    }
    const stopped = this.#stop(slot);
    // Last, because `env: { ...process.env }` in the config holds the source's URL.
    const own = { [this.#run.variable]: workerUrl(this.#run, copy), MOTHER_WORKER: slot };
    const site = { baseURL, configFolder: this.#configFolder, folder: mkdtempSync(join(this.#folder, `${slot}-`)) };
    const app = new AppServer({ ...options, env: { ...environment, ...options.env, ...own } }, site);
    const started = stopped.then(() => app.start());
    this.#servers.set(slot, { key, app, started });
    await started;
    return app;
  }

  async #stop(slot: string): Promise<void> {
    const server = this.#servers.get(slot);
    this.#servers.delete(slot);
    await server?.app.stop();
  }
}
