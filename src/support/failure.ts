import { hiddenField } from "./hidden-field.js";
import { messageOf } from "./words.js";

export type FailureKind =
  | "unique"
  | "null"
  | "check"
  /** The client refused the arguments, or the database a foreign key, so no other invented value would help. */
  | "callers"
  /** A deadlock or a busy database, where trying again may well work. */
  | "contention"
  /** A wait for a lock or a connection ran out. */
  | "timeout"
  /** A table, a column or a function isn't there. */
  | "missing"
  | "forbidden"
  | "unreachable"
  /** The statement can't be prepared. */
  | "unprepared"
  | "binaryLog"
  /** The client or the database has no such transaction, or no savepoints. */
  | "unsupported"
  /** A store's short cut failed, and only the usual way would say why. */
  | "unexplained"
  | "other";

/** Reads a database's own code. `reason` is only for an error that has no code of its own, and is never translated. */
export type KindOf = (code: string, reason: string) => FailureKind | undefined;

/** What a port throws. Its message is the database's own words, and its cause the client's error. */
export class Failure extends Error {
  /** Set where a store was reading this model. */
  model: string | undefined;

  /** `advice` is the fix, where the fault lies with the set-up and only the client knows its commands. */
  constructor(
    readonly kind: FailureKind,
    reason: string,
    cause: unknown,
    readonly advice?: string,
  ) {
    super(oneLine(reason), { cause });
  }
}

/** Users find the client's own error as the cause of ours, and this keeps what we knew of it. */
export const failures = hiddenField<Failure>();

/** The failure that an error is, or that it was made from. */
export function failureBehind(error: unknown): Failure | undefined {
  if (error instanceof Failure) return error;
  return typeof error === "object" && error !== null ? failures.of(error) : undefined;
}

export function isFailure(error: unknown, ...kinds: FailureKind[]): error is Failure {
  return error instanceof Failure && kinds.includes(error.kind);
}

/** The last line of a message, because clients open theirs with a listing of the query. */
export function reasonOf(error: unknown): string {
  return oneLine(messageOf(error).trim().split("\n").at(-1) ?? "");
}

function oneLine(reason: string): string {
  return (
    reason
      .trim()
      .replace(/\s*\n\s*/g, " ")
      .replace(/\.$/, "") || "no reason given"
  );
}

const ADVICE: Partial<Record<FailureKind, string>> = {
  unreachable:
    "The database can't be reached. Check that it is running, and that the client's URL (DATABASE_URL) is right.",
  binaryLog:
    "With its binary log on, MySQL lets only an administrator create triggers. Have one run `SET GLOBAL log_bin_trust_function_creators = 1`, or start the server with --skip-log-bin.",
};

/** The fix, where the fault lies with the set-up rather than with a row. */
export function setUpAdvice(error: unknown): string | undefined {
  const failure = failureBehind(error);
  if (failure?.kind === "missing" && /_mother_(turn|journal|\d+)\b/.test(failure.message))
    return "The journal's tables were dropped, and its triggers were left. Run `npx mother clean`.";
  if (failure?.kind === "unreachable" && !process.env.DATABASE_URL)
    return "DATABASE_URL is not set. Set it in the environment or in an env file. If the client has its URL from elsewhere, check that URL, and that the database is running.";
  return failure && (failure.advice ?? ADVICE[failure.kind]);
}

/** The names in a failure's message, whichever quotes its language has, and the words between them. */
export function quotedIn({ message }: Failure): string[] {
  return message.split(/\s*["'`.„「」\p{Pi}\p{Pf}]\s*/u);
}
