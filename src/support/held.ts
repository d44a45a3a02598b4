/** A transaction, or a savepoint in one, that stays open until it is told to end. `inner` works inside it. */
export interface Held<T> {
  readonly inner: T;
  commit(): Promise<void>;
  rollback(): Promise<void>;
}

/** Commits if `work` succeeds, and else rolls back. */
export async function within<T, Result>(
  holding: Promise<Held<T>>,
  work: (inner: T) => PromiseLike<Result>,
): Promise<Result> {
  const held = await holding;
  let result: Result;
  try {
    result = await work(held.inner);
  } catch (error) {
    await held.rollback();
    throw error;
  }
  await held.commit();
  return result;
}
