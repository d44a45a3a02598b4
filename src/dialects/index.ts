import type { Copies } from "../ports/copies.js";
import type { Dialect } from "../ports/dialect.js";
import { mysql } from "./mysql/index.js";
import { postgres } from "./postgres/index.js";
import { documents } from "./shared/documents.js";
import { USUAL_TRAITS } from "./shared/traits.js";
import { sqlite } from "./sqlite/index.js";

/** A database that has only the client's own calls, and transactions for its stories. */
const OTHER: Dialect = { traits: USUAL_TRAITS, kindOf: () => undefined };

const DIALECTS: Readonly<Record<string, Dialect>> = {
  postgresql: postgres,
  postgres,
  mysql,
  sqlite,
  mongodb: documents,
  cockroachdb: { ...OTHER, kindOf: postgres.kindOf },
  sqlserver: { ...OTHER, traits: { ...USUAL_TRAITS, maxParameters: 2000, hasUnsignedTinyInt: true } },
};

export function dialectOf(provider: string): Dialect {
  return DIALECTS[provider] ?? OTHER;
}

export function copiesAt(url: string): Copies | undefined {
  return Object.values(DIALECTS).find(({ copies }) => copies?.scheme.test(url))?.copies;
}
