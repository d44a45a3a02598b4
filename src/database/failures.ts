import { messageOf } from "../support/words.js";

interface PrismaFailure {
  readonly code?: string;
  readonly cause?: DriverFailure;
  readonly meta?: { readonly code?: string; readonly driverAdapterError?: { readonly cause?: DriverFailure } };
}

interface DriverFailure {
  readonly kind?: string;
  readonly originalCode?: string;
  readonly originalMessage?: string;
}

function driverFailure(error: unknown): DriverFailure | undefined {
  const failure = error as PrismaFailure | undefined;
  return failure?.meta?.driverAdapterError?.cause ?? failure?.cause;
}

/** The database's own words, or else the last of Prisma's, without its listing of the query. */
export function reasonOf(error: unknown): string {
  const reason = driverFailure(error)?.originalMessage ?? messageOf(error).trim().split("\n").at(-1)?.trim();
  return (reason || (error as PrismaFailure).code || "no reason given").replace(/\s*\n\s*/g, " ").replace(/\.$/, "");
}

export function isUniqueViolation(error: unknown): boolean {
  const isRaw = /^(23505|23P01|1062|SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY))$/.test(codeOf(error));
  return (
    (error as PrismaFailure | undefined)?.code === "P2002" ||
    isRaw ||
    /violates exclusion constraint/.test(messageOf(error))
  );
}

/** Whether Prisma refused the arguments, or the database a foreign key, so that no other invented value would help. */
export function isCallersFault(error: unknown): boolean {
  const { code, name } = (error ?? {}) as PrismaFailure & Error;
  // Prisma reports a refusal by a SQLite trigger under the code of a foreign key.
  const isForeignKey = code === "P2003" && codeOf(error) !== "SQLITE_CONSTRAINT_TRIGGER";
  return name === "PrismaClientValidationError" || code === "P2025" || isForeignKey;
}

export function isNullViolation(error: unknown, column: string): boolean {
  const reason = reasonOf(error);
  return /null|default value/i.test(reason) && reason.split(/["'`.]/).includes(column);
}

/** A deadlock or a busy database, where trying again may well work. */
export function isContention(error: unknown): boolean {
  return (
    (error as PrismaFailure | undefined)?.code === "P2034" || /^(40001|40P01|1213|SQLITE_BUSY.*)$/.test(codeOf(error))
  );
}

/** The database, or Prisma's queue for a transaction, gave up waiting. */
export function isLockTimeout(error: unknown): boolean {
  return (
    /^(55P03|1205|3572)$/.test(codeOf(error)) ||
    /Unable to start a transaction in the given time/.test(messageOf(error))
  );
}

export function isRefusedRight(error: unknown): boolean {
  return /^(1044|1142)$/.test(codeOf(error));
}

export function isMissingObject(error: unknown): boolean {
  return /no such table|does not exist|doesn't exist|could not open relation/.test(messageOf(error));
}

/** The database's own code. Without an adapter, Prisma gives it only in `meta`. */
function codeOf(error: unknown): string {
  return driverFailure(error)?.originalCode ?? String((error as PrismaFailure | undefined)?.meta?.code);
}

/** The fix, where the fault lies with the set-up rather than with a row. */
export function setUpAdvice(error: unknown): string | undefined {
  const signs = `${(error as PrismaFailure | undefined)?.code} ${driverFailure(error)?.kind} ${reasonOf(error)}`;
  if (/_mother_(turn|journal|\d+)\b/.test(signs) && isMissingObject(error))
    return "The journal's tables were dropped, and its triggers were left. Run `npx mother clean`.";
  if (/P202[12]|TableDoesNotExist|ColumnNotFound/.test(signs)) {
    return "The database doesn't match the schema. Run `npx prisma migrate deploy` or `npx prisma db push`.";
  }
  if (
    /P10(0[0-3]|1[017])|ECONN|ENOTFOUND|NotReachable|AuthenticationFailed|DatabaseDoesNotExist|AccessDenied|pool timeout|pool failed|(Cannot|unable to) open database/.test(
      signs,
    )
  ) {
    return "The database can't be reached. Check that it is running, and that the client's URL (DATABASE_URL) is right.";
  }
  if (/prepared statement protocol/.test(signs))
    return "MySQL can't prepare CREATE TRIGGER. Pass { useTextProtocol: true } as the second argument of PrismaMariaDb.";
  return binaryLogAdvice(signs);
}

/** For MySQL's errors 1418 and 1419. */
export function binaryLogAdvice(reason: string): string | undefined {
  if (!reason.includes("log_bin_trust_function_creators")) return undefined;
  return "With its binary log on, MySQL lets only an administrator create triggers. Have one run `SET GLOBAL log_bin_trust_function_creators = 1`, or start the server with --skip-log-bin.";
}
