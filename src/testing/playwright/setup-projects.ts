import type { ChildProcess } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";

export interface ProjectConfig {
  readonly name?: string;
  readonly testMatch?: unknown;
  readonly dependencies?: readonly string[];
  readonly teardown?: string;
  readonly use?: { readonly storageState?: unknown };
}

/** A `setup` project writes what `dependent` ones start from. A `plain` one starts from the source. */
export type Role = "setup" | "dependent" | "plain";

/** A project that others merely wait for, such as smoke tests, is no setup project: its stories roll back. */
export function rolesOf(projects: readonly ProjectConfig[]): Map<string, Role> {
  const named = (name: string) => projects.find((project) => project.name === name) ?? {};
  const isSetup = ({ name = "", testMatch }: ProjectConfig) =>
    projects.some(
      ({ dependencies, use }) =>
        dependencies?.includes(name) && (use?.storageState || /setup/i.test(`${name} ${testMatch}`)),
    );
  const followsSetup = ({ dependencies = [] }: ProjectConfig): boolean =>
    dependencies.map(named).some((one) => isSetup(one) || followsSetup(one));
  const roleOf = (project: ProjectConfig): Role => {
    const isTeardown = projects.some((other) => other.teardown && other.teardown === project.name && isSetup(other));
    return isSetup(project) || isTeardown ? "setup" : followsSetup(project) ? "dependent" : "plain";
  };
  return new Map(projects.map((project) => [project.name ?? "", roleOf(project)]));
}

/**
 * A worker needs its database before it loads a test file, and until then Playwright tells it nothing of its
 * project. The runner's first message to it does, so that message is read here, in the runner.
 */
export class WorkerWatch {
  readonly #workers = new Map<number | undefined, { readonly project: string; readonly process: ChildProcess }>();

  constructor() {
    subscribe("child_process", this.#onChild);
  }

  projectOf(pid: number): string | undefined {
    return this.#workers.get(pid)?.project;
  }

  isRunning(pid: number): boolean {
    return this.#workers.get(pid)?.process.connected ?? false;
  }

  stop(): void {
    unsubscribe("child_process", this.#onChild);
  }

  readonly #onChild = (event: unknown) => {
    const { process: child } = event as { process: ChildProcess };
    child.once("spawn", () => {
      const { send } = child;
      if (!send) return;
      child.send = (...args: unknown[]) => {
        const project = (args[0] as { params?: { runnerParams?: { projectId?: string } } }).params?.runnerParams
          ?.projectId;
        if (project !== undefined) this.#workers.set(child.pid, { project, process: child });
        return Reflect.apply(send, child, args);
      };
    });
  };
}
