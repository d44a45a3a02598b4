import type { Held } from "../../support/held.js";

const ROLLBACK = new Error("Rolled back on purpose");

/** Keeps open a transaction that a client ends when its callback does. */
export function holdOpen<Inner>(transact: (work: (inner: Inner) => Promise<void>) => unknown): Promise<Held<Inner>> {
  return new Promise((opened, failed) => {
    const work = (inner: Inner) =>
      new Promise<void>((commit, abort) => {
        opened({
          inner,
          commit: () => {
            commit();
            return finished;
          },
          rollback: () => {
            abort(ROLLBACK);
            return finished;
          },
        });
      });
    const finished = Promise.resolve(transact(work)).then(
      () => {},
      (error) => {
        if (error !== ROLLBACK) throw error;
      },
    );
    finished.catch(failed);
  });
}

/** The same transaction, seen as something else. `fail` throws the client's errors as ours. */
export async function heldAs<Inner, T>(
  holding: Promise<Held<Inner>>,
  fail: (error: unknown) => never,
  as: (inner: Inner) => T,
): Promise<Held<T>> {
  const { inner, commit, rollback } = await holding.catch(fail);
  return { inner: as(inner), commit: () => commit().catch(fail), rollback: () => rollback().catch(fail) };
}
