import { StoryError } from "../errors.js";
import type { Line } from "../run/line.js";
import { elapsed, settlesWithin } from "../support/clock.js";
import { failureBehind, isFailure } from "../support/failure.js";
import { answerOf, Blocked, type Patience, UNBLOCK } from "./patience.js";

const LOOK_AGAIN = 250;

/**
 * Gives a call up once it has waited too long for a lock or a connection. Prisma can't withdraw a statement, so the
 * call goes on behind its error: it must ask `guard` before it writes or commits, and take back what it wrote.
 */
export class CallDeadline {
  readonly #start = elapsed();
  #error: StoryError | undefined;

  constructor(
    private readonly patience: Patience,
    private readonly line: Line,
    private readonly lockHolders: () => Promise<string[]>,
  ) {}

  guard(): void {
    if (this.#error) throw this.#error;
  }

  /** A statement that is merely slow is left to finish. */
  async race<T>(call: Promise<T>): Promise<T> {
    const { limit } = this.patience;
    for (let wait = limit; !(await settlesWithin(call, wait)); wait = LOOK_AGAIN) {
      if (this.line.silence < limit) continue;
      const holders = await answerOf(this.lockHolders());
      if (holders?.length !== 0 && this.line.silence >= limit) throw this.#giveUp(new Blocked(limit, holders ?? []));
    }
    return call;
  }

  /** For a database that fails a statement in place of keeping it waiting, where the call would only try again. */
  async refuseRetry(error: unknown): Promise<void> {
    const cause = failureBehind(error);
    if (isFailure(cause, "contention", "timeout") && elapsed() - this.#start > this.patience.limit)
      throw this.#giveUp(await this.patience.blocked(cause));
  }

  #giveUp(cause: Blocked): StoryError {
    this.#error = new StoryError(`The call was given up: it ${cause.message}.\n${UNBLOCK}`, { cause });
    return this.#error;
  }
}
