import type { FailureKind, KindOf } from "../../support/failure.js";

const KINDS: Readonly<Record<string, FailureKind>> = {
  1062: "unique",
  1586: "unique",
  1048: "null",
  1364: "null",
  1526: "check",
  1213: "contention",
  1205: "timeout",
  3572: "timeout",
  1054: "missing",
  1146: "missing",
  1305: "missing",
  1360: "missing",
  1044: "forbidden",
  1142: "forbidden",
  1045: "unreachable",
  1049: "unreachable",
  45028: "unreachable",
  1295: "unprepared",
  1418: "binaryLog",
  1419: "binaryLog",
};

export const kindOf: KindOf = (code) => KINDS[code];
