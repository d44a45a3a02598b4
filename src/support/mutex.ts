import { clearTimeout, setTimeout } from "./clock.js";

interface Waiter {
  readonly title: string;
  admit(): void;
  restartClock(): void;
}

/** Lets one holder through at a time, in order of arrival. */
export class Mutex {
  #holder: string | undefined;
  readonly #waiting = new Set<Waiter>();

  /** Gives the function that ends the turn. The wait times out only when one holder keeps it throughout. */
  async enter(title: string, timeout: number, timedOut: (holder: string) => Error): Promise<() => void> {
    if (this.#holder === undefined) this.#holder = title;
    else await this.#wait(title, timeout, timedOut);
    return () => this.#leave();
  }

  #wait(title: string, timeout: number, timedOut: (holder: string) => Error): Promise<void> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => {
          this.#waiting.delete(waiter);
          reject(timedOut(this.#holder ?? ""));
        },
        Math.min(timeout, 2 ** 31 - 1),
      );
      const admit = () => {
        clearTimeout(timer);
        resolve();
      };
      const waiter = { title, admit, restartClock: () => void timer.refresh() };
      this.#waiting.add(waiter);
    });
  }

  #leave(): void {
    const [next] = this.#waiting;
    this.#holder = next?.title;
    if (next) this.#waiting.delete(next);
    next?.admit();
    for (const waiter of this.#waiting) waiter.restartClock();
  }
}
