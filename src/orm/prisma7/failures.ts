import { StoryError } from "../../errors.js";
import { Failure, type FailureKind, type KindOf, reasonOf } from "../../support/failure.js";

interface PrismaError {
  readonly name?: string;
  readonly message?: string;
  readonly code?: string;
  readonly errorCode?: string;
  readonly cause?: DriverError;
  readonly meta?: { readonly code?: string; readonly driverAdapterError?: { readonly cause?: DriverError } };
}

interface DriverError {
  readonly kind?: string;
  readonly code?: string | number;
  readonly originalCode?: string;
  readonly originalMessage?: string;
}

/** By Prisma's code, the name of its error, or the kind that its adapter gave. */
const KINDS: readonly (readonly [FailureKind, RegExp])[] = [
  ["unique", /^P2002$/],
  ["null", /^(P201[12]|NullConstraintViolation)$/],
  ["callers", /^(P2003|P2025|PrismaClientValidationError)$/],
  ["contention", /^P2034$/],
  ["missing", /^(P202[12]|TableDoesNotExist|ColumnNotFound)$/],
  [
    "unreachable",
    /^(P10(0[0-3]|1[017])|ECONN\w+|ENOTFOUND|AuthenticationFailed|Database(NotReachable|DoesNotExist|AccessDenied)|PrismaClientInitializationError)$/,
  ],
];

const ADVICE: Partial<Record<FailureKind, string>> = {
  missing: "The database doesn't match the schema. Run `npx prisma migrate deploy` or `npx prisma db push`.",
  unprepared:
    "MySQL can't prepare CREATE TRIGGER. Pass { useTextProtocol: true } as the second argument of PrismaMariaDb.",
};

const ENDED =
  "A refused write has ended the story's transaction, or its connection was lost. Its rows are gone: begin another story.";

/** `kindOf` reads the database's own code, which says more than Prisma's. */
export function unwrap(error: unknown, kindOf?: KindOf): Failure {
  const { name, message = "", code, errorCode, cause, meta } = (error ?? {}) as PrismaError;
  const driver = meta?.driverAdapterError?.cause ?? cause;
  const reason = driver?.originalMessage || (message ? reasonOf(error) : (code ?? reasonOf(error)));
  // Without an adapter, an error that Prisma doesn't know comes as a dump of the engine's structure.
  const own = driver?.originalCode ?? driver?.code ?? meta?.code ?? /\bcode: "?(\w+)/.exec(message)?.[1] ?? code;
  const signs = [code, errorCode, driver?.kind, name].map(String);
  const kind = kindOf?.(String(own), reason) ?? KINDS.find(([, sign]) => signs.some((one) => sign.test(one)))?.[0];
  return new Failure(kind ?? "other", reason, error, kind ? ADVICE[kind] : code === "P2028" ? ENDED : undefined);
}

/** Gives a function that throws an error of the client as a `Failure`. */
export function failingWith(kindOf: KindOf): (error: unknown) => never {
  return (error) => {
    throw error instanceof Failure || error instanceof StoryError ? error : unwrap(error, kindOf);
  };
}

/** An error of Prisma's as a `Failure`, and any other as it is. */
export function explainedByPrisma(error: unknown): unknown {
  return (error as { clientVersion?: string } | undefined)?.clientVersion === undefined ? error : unwrap(error);
}
