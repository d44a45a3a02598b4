import { dirname, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { MotherError } from "../errors.js";

const OURS = dirname(__dirname);

/** The user's line that made a call. Queues and transactions cut the engine's own stack traces short of it. */
export class CallSite {
  readonly #trace = new Error();
  readonly #skipsPackages: boolean;

  /** `skipsPackages` is for something that a package, such as dotenv, did on the user's behalf. */
  constructor({ skipsPackages = false } = {}) {
    this.#skipsPackages = skipsPackages;
  }

  get place(): { readonly file: string; readonly line: string } | undefined {
    const [, file, line] = /\(?((?:file:|[A-Z]:)?[/\\].*):(\d+):\d+\)?$/.exec(this.#frames()[0] ?? "") ?? [];
    return file && line ? { file: file.startsWith("file:") ? fileURLToPath(file) : file, line } : undefined;
  }

  toString(): string {
    const { place } = this;
    return place ? `${relative(process.cwd(), place.file)}:${place.line}` : "an unknown file";
  }

  async watch<T>(work: () => T): Promise<Awaited<T>> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof MotherError) {
        const inner = usersFrames(error.stack?.slice(error.stack.indexOf(error.message) + error.message.length));
        error.stack = [
          `${error.name}: ${error.message}`,
          ...new Set([...inner.filter((frame) => !frame.includes(" async ")), ...this.#frames()]),
        ].join("\n");
      }
      throw error;
    }
  }

  #frames(): string[] {
    return usersFrames(this.#trace.stack).filter((frame) => !this.#skipsPackages || !frame.includes("node_modules"));
  }
}

function usersFrames(stack = ""): string[] {
  return stack
    .split("\n")
    .filter((line) => /^\s+at .*:\d+:\d+\)?$/.test(line) && !line.includes(OURS) && !/[( ]node:|@prisma/.test(line));
}
