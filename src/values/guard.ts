import { isThenable } from "../support/objects.js";

/** Thrown through a function that read a value which isn't there yet. The function is run again afterwards. */
export class NotReady {
  /** `until` is an async attribute that has to finish. Without one, pending rows have to be written. */
  constructor(readonly until?: PromiseLike<unknown>) {}
}

/** Wraps each read that the user's function makes of its context. */
export type Guard = <T>(read: () => T) => T;

/** Runs the user's function. If one of its reads threw, so does this, even where the function caught the error. */
export function guarded(run: (guard: Guard) => unknown): unknown {
  const thrown: unknown[] = [];
  const fail = (error: unknown): never => {
    thrown.push(error);
    throw thrown[0];
  };
  const guard: Guard = (read) => {
    try {
      return read();
    } catch (error) {
      return fail(error);
    }
  };
  const accept = (value: unknown) => (thrown.length > 0 ? fail(thrown[0]) : value);
  const result = guard(() => run(guard));
  return isThenable(result) ? Promise.resolve(result).then(accept, fail) : accept(result);
}
