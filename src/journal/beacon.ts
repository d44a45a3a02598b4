import { existsSync, readFileSync, unlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stableHash } from "../support/hash.js";

/**
 * A temporary file that is there while a story is open on a database, and stays if its process dies.
 * Calls outside a story look at it, which spares each of them a query. It is only a hint, so failing to
 * write it is no error.
 */
export class Beacon {
  readonly #path: string;

  constructor(address: string) {
    this.#path = join(tmpdir(), `prisma-mother-story-${stableHash(address).slice(0, 16)}`);
  }

  get isLit(): boolean {
    return existsSync(this.#path);
  }

  light(token: string): void {
    ifPossible(
      () => writeFileSync(this.#path, token, { flag: "wx" }),
      () => {
        unlinkSync(this.#path);
        writeFileSync(this.#path, token, { flag: "wx" });
      },
    );
  }

  /** Unless another story has lit it since. */
  putOut(token: string): void {
    ifPossible(() => readFileSync(this.#path, "utf8") === token && unlinkSync(this.#path));
  }
}

function ifPossible(...attempts: (() => unknown)[]): void {
  for (const attempt of attempts) {
    try {
      attempt();
      return;
    } catch {}
  }
}
