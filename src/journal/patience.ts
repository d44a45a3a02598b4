import type { Line } from "../run/line.js";
import { elapsed, settlesWithin, sleep } from "../support/clock.js";
import { isFailure } from "../support/failure.js";
import { withoutPasswords } from "../support/passwords.js";

export const POLL = 15;
const LOOK_AROUND = 2000;
const OWN_CLIENT = "a transaction or a query of this process, which holds the client's last connection";

/** A wait for a lock or a connection ran out. */
export class Blocked extends Error {
  constructor(limit: number, blockers: readonly string[], cause?: unknown) {
    const who = blockers.length > 0 ? blockers.join("; ") : "another connection's open transaction";
    super(withoutPasswords(`waited ${limit / 1000} s for ${who}`), { cause });
  }
}

export const UNBLOCK = "Commit or roll back that transaction, or raise the turnTimeout option.";

/** How long to wait for a lock. However short `turnTimeout` is, an ordinary transaction gets time to end. */
export function patienceFor(turnTimeout: number): number {
  return Math.ceil(Math.min(Math.max(turnTimeout, 2000), 2 ** 31 - 1));
}

/** Runs the journal's work between calls, and gives every wait a limit. */
export class Patience {
  readonly limit: number;
  readonly #line: Line;
  readonly #blockers: () => Promise<string[]>;

  constructor(limit: number, line: Line, blockers: () => Promise<string[]>) {
    this.limit = limit;
    this.#line = line;
    this.#blockers = blockers;
  }

  /** For work whose own waits for locks have a limit. It is tried again after a deadlock, or while SQLite is busy. */
  async run<T>(work: () => Promise<T>): Promise<T> {
    const start = elapsed();
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#line.run(work);
      } catch (error) {
        if (!isFailure(error, "contention", "timeout")) throw error;
        if (error.kind === "timeout" || elapsed() - start > this.limit) throw await this.blocked(error);
        await sleep(Math.min(POLL * attempt, 250));
      }
    }
  }

  /** For a quick read, which may be left behind. A pool has no limit of its own, so each step starts with one. */
  async read<T>(work: () => Promise<T>): Promise<T> {
    const reading = this.run(work);
    if (await settlesWithin(reading, this.limit)) return reading;
    throw await this.blocked();
  }

  /** For work whose only wait without a limit is for a connection. If it is left behind, `whenLate` gets its result. */
  async finish<T>(work: () => Promise<T>, whenLate?: (result: T) => unknown): Promise<T> {
    const running = this.run(work);
    while (!(await settlesWithin(running, this.limit))) {
      const hasNoConnection = (await answerOf(this.#blockers()))?.[0] === OWN_CLIENT;
      if (!hasNoConnection || (await settlesWithin(running, 0))) continue;
      if (whenLate) running.then((late) => this.#line.run(async () => whenLate(late))).catch(() => {});
      throw new Blocked(this.limit, [OWN_CLIENT]);
    }
    return running;
  }

  async blocked(cause?: unknown): Promise<Blocked> {
    return new Blocked(this.limit, (await answerOf(this.#blockers())) ?? [], cause);
  }
}

/** Who is in the way. The question needs a connection too. There is no answer if the role may not ask. */
export async function answerOf(question: Promise<string[]>): Promise<string[] | undefined> {
  const asking = question.catch(() => undefined);
  return (await settlesWithin(asking, LOOK_AROUND)) ? asking : [OWN_CLIENT];
}
