import { elapsed } from "../support/clock.js";

/** Knows how long the calls of one queue have gone without an answer from the database. */
export class Activity {
  #pending = 0;
  #lastSign = 0;

  /** In milliseconds. It is 0 while they are busy with anything else, such as a hook. */
  get silence(): number {
    return this.#pending > 0 ? elapsed() - this.#lastSign : 0;
  }

  async during<T>(statements: () => Promise<T>): Promise<T> {
    this.#pending++;
    this.note();
    try {
      return await statements();
    } finally {
      this.#pending--;
      this.note();
    }
  }

  /** For work of many statements, between them. */
  note(): void {
    this.#lastSign = elapsed();
  }
}
