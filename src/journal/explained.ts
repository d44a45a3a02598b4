import { MotherError, StoryError } from "../errors.js";
import { reasonOf, setUpAdvice } from "../support/failure.js";
import { Blocked, UNBLOCK } from "./patience.js";

/** `what` begins the error's message. */
export async function explained<T>(what: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    throw explanation(what, cause);
  }
}

export function explanation(what: string, cause: unknown): MotherError {
  if (cause instanceof MotherError) return cause;
  const advice =
    (cause instanceof Blocked ? UNBLOCK : setUpAdvice(cause)) ??
    'The journal needs the right to create tables and triggers. Connect as the tables\' owner, or use rollback: "transaction".';
  return new StoryError(`${what}: ${reasonOf(cause)}.\n${advice}`, { cause });
}
