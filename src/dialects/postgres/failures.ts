import type { FailureKind, KindOf } from "../../support/failure.js";

const KINDS: Readonly<Record<string, FailureKind>> = {
  23505: "unique",
  "23P01": "unique",
  23502: "null",
  23514: "check",
  40001: "contention",
  "40P01": "contention",
  "55P03": "timeout",
  "3F000": "missing",
  "42P01": "missing",
  42703: "missing",
  42704: "missing",
  42883: "missing",
  28000: "unreachable",
  "28P01": "unreachable",
  "3D000": "unreachable",
};

/** An internal error has no code of its own. This one comes when a table is dropped under a query. */
export const kindOf: KindOf = (code, reason) =>
  code === "XX000" && reason.startsWith("could not open relation") ? "missing" : KINDS[code];
