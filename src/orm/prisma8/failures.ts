import { MotherError } from "../../errors.js";
import { Failure, type FailureKind, type KindOf } from "../../support/failure.js";
import { messageOf } from "../../support/words.js";

interface ClientError {
  readonly sqlState?: string;
  readonly code?: string;
  readonly kind?: string;
  readonly cause?: ClientError;
}

/** By SQLSTATE, or by the client's own code or kind. */
const KINDS: readonly (readonly [FailureKind, RegExp])[] = [
  ["callers", /^(23503|ORM\..*|RUNTIME\.ENCODE_FAILED)$/],
  ["unreachable", /^(sql_connection|DRIVER\.NOT_CONNECTED|RUNTIME\.BINDING_\w+|ECONN\w+|ENOTFOUND)$/],
];

const MIGRATE = "The database doesn't match the contract. Run `npx prisma db migrate` or `npx prisma db update`.";

export function unwrap(error: unknown, kindOf: KindOf): Failure {
  // The client wraps the database's error where a commit fails, or its first look at the database.
  const chain: ClientError[] = [];
  for (let link = error as ClientError | undefined; link && chain.length < 5; link = link.cause) chain.push(link);
  const signs = chain
    .flatMap(({ sqlState, code, kind }) => [sqlState, code, kind])
    .filter((sign) => sign !== undefined);
  const reason = messageOf(chain.find(({ kind }) => kind?.startsWith("sql_")) ?? error) || String(signs[0]);
  const kind =
    signs.map((sign) => kindOf(sign, reason)).find(Boolean) ??
    KINDS.find(([, pattern]) => signs.some((sign) => pattern.test(sign)))?.[0];
  return new Failure(kind ?? "other", reason, error, kind === "missing" ? MIGRATE : undefined);
}

/** Gives a function that throws an error of the client as a `Failure`. */
export function failingWith(kindOf: KindOf): (error: unknown) => never {
  return (error) => {
    throw error instanceof Failure || error instanceof MotherError ? error : unwrap(error, kindOf);
  };
}
