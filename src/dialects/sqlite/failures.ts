import type { FailureKind, KindOf } from "../../support/failure.js";

/** Some drivers give a code's name, and some its number. */
const KINDS: readonly (readonly [FailureKind, RegExp])[] = [
  ["unique", /^(SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY)|2067|1555)$/],
  ["null", /^(SQLITE_CONSTRAINT_NOTNULL|1299)$/],
  // A client may report a trigger's refusal as a foreign key's.
  ["other", /^(SQLITE_CONSTRAINT_TRIGGER|1811)$/],
  ["contention", /^(SQLITE_BUSY\w*|5|261|517)$/],
];

/** Most of SQLite's errors share one code. Its messages exist only in English. */
export const kindOf: KindOf = (code, reason) => {
  if (/no such table/.test(reason)) return "missing";
  if (/(Cannot|unable to) open database/.test(reason)) return "unreachable";
  return KINDS.find(([, codes]) => codes.test(code))?.[0];
};
