import { elapsed } from "../support/clock.js";
import { Queue } from "../support/queue.js";

/** Calls take turns in a line, so that two which share a name make one row. It knows how long they have waited. */
export class Line {
  #state = { queue: new Queue(), pending: 0, lastSign: 0 };
  #joining: Promise<void> | undefined;

  run<T>(work: () => PromiseLike<T>): Promise<T> {
    return this.#joining ? this.#joining.then(() => this.#state.queue.run(work)) : this.#state.queue.run(work);
  }

  /** Later calls wait until it is known whether this line is part of another. */
  join(other: Promise<Line | undefined>): void {
    this.#joining = other.then((line) => {
      if (line) this.#state = line.#state;
      this.#joining = undefined;
    });
  }

  /** Lets later calls pass one that hangs. */
  abandon(): void {
    this.#state.queue.abandon();
  }

  /** For how many milliseconds the database hasn't answered. It is 0 while calls are busy with anything else, such as a hook. */
  get silence(): number {
    return this.#state.pending > 0 ? elapsed() - this.#state.lastSign : 0;
  }

  waitingFor<T>(statements: Promise<T>): Promise<T> {
    const state = this.#state;
    const answered = () => {
      state.pending--;
      this.noteProgress();
    };
    state.pending++;
    this.noteProgress();
    statements.then(answered, answered);
    return statements;
  }

  readonly noteProgress = (): void => {
    this.#state.lastSign = elapsed();
  };
}
