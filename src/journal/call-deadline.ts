import { StoryError } from "../errors.js";
import type { Line } from "../run/line.js";
import { clearTimeout, elapsed, setTimeout } from "../support/clock.js";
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
  race<T>(call: Promise<T>): Promise<T> {
    const { limit } = this.patience;
    return new Promise((resolve, reject) => {
      const look = async () => {
        const holders = this.line.silence < limit ? [] : await answerOf(this.lockHolders());
        if (holders?.length !== 0 && this.line.silence >= limit && timer)
          reject(this.#giveUp(new Blocked(limit, holders ?? [])));
        else timer &&= setTimeout(look, LOOK_AGAIN);
      };
      let timer: NodeJS.Timeout | undefined = setTimeout(look, limit);
      const settle =
        <Outcome>(pass: (outcome: Outcome) => void) =>
        (outcome: Outcome) => {
          clearTimeout(timer);
          timer = undefined;
          pass(outcome);
        };
      call.then(settle(resolve), settle(reject));
    });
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
