import type { JournalSettings, Mark, Shapes } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import type { Table } from "../../schema/description.js";
import { stableHash } from "../../support/hash.js";

/** Runs work on one connection, whose waits for locks have a limit. */
export type Transact = <T>(work: (db: Sql) => Promise<T>) => Promise<T>;

/** Its number of rows is part of the stored shapes, so that a migration of rows alone shows in them. */
export const MIGRATIONS_TABLE = "_prisma_migrations";

export const TURN_LOST = "another process took this story for a dead one, or the journal was removed";

/** Names the copy of a table that is taken at a mark. */
export function snapshotName({ token, depth }: Mark): string {
  return `${token}:${depth}`;
}

export function shapeOf(recording: readonly unknown[], rest: readonly unknown[]): Shapes[string] {
  const hash = (parts: readonly unknown[]) => stableHash(...parts.map(String)).slice(0, 12);
  return [hash(recording), hash(rest)];
}

/** None where there is no schema. */
export function tablesOf({ app }: JournalSettings): readonly Table[] {
  return app?.schema.tables ?? [];
}
