import type { Client } from "../database/client.js";
import type { Schema } from "../schema/schema.js";
import type { ExtraTables } from "./coverage.js";
import type { Difference } from "./history.js";
import type { Safeguard } from "./safeguards.js";
import type { Shapes } from "./shapes.js";

export interface JournalSettings {
  /** Absent where a journal is only undone or removed, as in a new copy. */
  readonly schema?: Schema;
  readonly tables: ExtraTables;
  readonly rewindIds: boolean;
  /** How many milliseconds to wait for a lock or a connection. */
  readonly patience: number;
}

export interface DatabaseIdentity {
  /** Empty for a database in memory, as is `location`. */
  readonly name: string;
  /** Equal for all clients of one database. */
  readonly address: string;
  /** The name on a server, or the path of a SQLite file. */
  readonly location: string;
}

/** A position in the journal. `token` names the outermost story, whose `depth` is 0 and whose `after` is "0". */
export interface Mark {
  readonly token: string;
  readonly depth: number;
  readonly after: string;
}

export interface Installation {
  /** Stored in the turn table. Equal stamps mean equal triggers. */
  readonly stamp: string;
  /** The tables that are recorded, named as in `shapes()`. */
  readonly tables: readonly string[];
  readonly safeguards: readonly Safeguard[];
  /** See `History.recordsLate`. */
  readonly recordsLate?: boolean;
  /** Plain data from which `resume` gives the same installation. */
  readonly memo: unknown;
}

/** Cheap enough for every story. Each text changes whenever what it stands for may have. */
export interface SchemaVersion {
  /** The shapes. */
  readonly tables: string;
  /** What else a write sets off. */
  readonly triggers: string;
}

/**
 * The journal's SQL. Row 1 of the turn table says whose story is open, and the triggers record only
 * while it has a token. A later release must be able to undo what this one recorded: see docs/formats.md.
 */
export interface Dialect {
  identify(): Promise<DatabaseIdentity>;
  /** Runs SQL with `?` parameters, in which `$turn` is the turn table. */
  turnQuery<T>(sql: string, ...values: unknown[]): Promise<T[]>;
  turnUpdate(assignments: string, condition: string, ...values: unknown[]): Promise<boolean>;
  hasTurnTable(): Promise<boolean>;
  createTurnTable(): Promise<void>;
  /** Whether any trigger or table of ours is there, as after `prisma db push` has dropped the turn table. */
  hasRemains(): Promise<boolean>;
  /** Signs of life, for machines that can't see the holder's process. */
  beat(): Promise<void>;
  lastBeat(): Promise<string>;
  isSilent(): Promise<boolean>;
  /** Who may be holding the lock that we waited for. */
  blockers(): Promise<string[]>;
  /** Who holds a lock that a statement is waiting for at this moment. */
  lockHolders(): Promise<string[]>;

  schemaVersion(): Promise<SchemaVersion>;
  shapes(): Promise<Shapes>;
  storedShapes(): Promise<string | undefined>;
  /** Whether a story has recorded anything. */
  hasRecords(token: string): Promise<boolean>;
  /** For a journal of version 1, which stores no shapes: the tables that have changed under it. */
  outdatedTables(): Promise<string[]>;

  // The rest runs only while the turn is held.
  install(stamp: string | null): Promise<Installation>;
  /** Takes up an installation that another process made, without reading the catalog. */
  resume(memo: unknown): Installation;
  storeShapes(text: string): Promise<void>;
  /** The tables that `install` would cover now, that aren't among `recorded`, and that have rows. */
  newTablesWithRows(recorded: readonly string[]): Promise<string[]>;
  uninstall(): Promise<void>;
  /** Learns how the journal that is there was laid out. Gives what to run once the dead story is undone. */
  adopt(token: string): Promise<(() => Promise<unknown>) | undefined>;
  /** Waits for the transactions that have written, as claiming the turn does. */
  mark(token: string, depth: number): Promise<Mark>;
  /** Restores everything past the mark, except in the `skipped` tables. Describes what else it couldn't restore. */
  undo(mark: Mark, endsTurn: boolean, skipped: readonly string[]): Promise<string[]>;
  /** Ends the turn and keeps the rows. */
  forget(token: string): Promise<void>;
  position(client: Client): Promise<bigint>;
  differences(mark: Mark, positions: readonly bigint[]): Promise<Difference[]>;
}

export const TURN_LOST = "another process took this story for a dead one, or the journal was removed";

/** Names the copy of a table that is taken at a mark. */
export function snapshotName({ token, depth }: Mark): string {
  return `${token}:${depth}`;
}
