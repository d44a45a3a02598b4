import { AsyncLocalStorage } from "node:async_hooks";

interface Job {
  readonly queue: Queue;
  readonly outer: Job | undefined;
  inner?: Queue;
  running: boolean;
}

const runningJob = new AsyncLocalStorage<Job>();

/** Runs jobs one at a time. A job may queue more jobs and wait for them: those run inside its turn. */
export class Queue {
  #last: Promise<unknown> = Promise.resolve();

  run<T>(work: () => PromiseLike<T>): Promise<T> {
    let outer = runningJob.getStore();
    while (outer && !outer.running) outer = outer.outer;
    let holder = outer;
    while (holder && !(holder.running && holder.queue === this)) holder = holder.outer;
    if (holder) holder.inner ??= new Queue();

    const line = holder?.inner ?? this;
    const job: Job = { queue: this, outer, running: true };
    const result = line.#last
      .then(() => runningJob.run(job, async () => await work()))
      .finally(() => {
        job.running = false;
      });
    line.#last = result.then(ignore, ignore);
    return result;
  }

  /** Lets later jobs pass one that hangs. */
  abandon(): void {
    this.#last = Promise.resolve();
  }
}

function ignore(): void {}
