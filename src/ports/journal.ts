import type { Table } from "../schema/description.js";
import type { Schema } from "../schema/schema.js";
import type { StoredRow } from "../values/stored-text.js";
import type { Orm } from "./orm.js";
import type { Sql } from "./sql.js";

/** The `tables` option. */
export type ExtraTables = "all" | readonly string[];

export interface JournalSettings {
  /** Absent where a journal is only undone or removed, as in a new copy. */
  readonly app?: { readonly schema: Schema; readonly orm: Orm };
  readonly tables: ExtraTables;
  /** Patterns for those that `tables` never adds. */
  readonly ownTables: readonly string[];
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
  /** Set where that alone gives the database's URL. */
  readonly url?: string;
}

/** A position in the journal. `token` names the outermost story, whose `depth` is 0 and whose `after` is "0". */
export interface Mark {
  readonly token: string;
  readonly depth: number;
  readonly after: string;
}

/**
 * Two hashes for each table. The first is of what its records depend on: its columns, and our triggers
 * on it. The second is of whatever else a migration may change, such as indexes.
 */
export type Shapes = Readonly<Record<string, readonly [recording: string, rest: string]>>;

/**
 * Looks after something that triggers can't record. It is called when a story begins, and the function
 * that it gives is called after the undo, to put things back and describe what it couldn't.
 */
export type Safeguard = () => Promise<Restorer>;

export interface Restorer {
  (): Promise<string[]>;
  /** Whether the look at the schema, just before the undo, has shown that there is nothing to do. */
  isNeedless?(): boolean;
}

/** How the rows of one table that were touched between two positions differ. A row that is in both lists was updated. */
export interface Difference {
  readonly table: Table;
  /** The index of the position after which it happened. */
  readonly period: number;
  /** The rows as they were at the period's start. */
  readonly gone: readonly StoredRow[];
  /** The rows as they were at its end. */
  readonly came: readonly StoredRow[];
  /** The rows as they were inserted, in that order, whatever became of them. It may hold later states too. */
  readonly inserted: readonly StoredRow[];
}

export interface Installation {
  /** Stored in the turn table. Equal stamps mean equal triggers. */
  readonly stamp: string;
  /** The tables that are recorded, named as in `shapes()`. */
  readonly tables: readonly string[];
  readonly safeguards: readonly Safeguard[];
  /** Whether some writes are recorded only when the position is next asked for. */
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

/** Row 1 of the turn table says whose story is open, and the triggers record only while it has a token. */
export interface Turns {
  identify(): Promise<DatabaseIdentity>;
  /** Runs SQL with `?` parameters, in which `$turn` is the turn table. */
  turnQuery<T>(sql: string, ...values: unknown[]): Promise<T[]>;
  turnUpdate(assignments: string, condition: string, ...values: unknown[]): Promise<boolean>;
  /** Where that spares a round trip: the same, but only if `SchemaVersion.tables` is still `version`. It gives the whole version. */
  turnUpdateIfUnchanged?(
    version: string,
    assignments: string,
    condition: string,
    ...values: unknown[]
  ): Promise<SchemaVersion | undefined>;
  hasTurnTable(): Promise<boolean>;
  createTurnTable(): Promise<void>;
  /** Signs of life, for machines that can't see the holder's process. */
  beat(): Promise<void>;
  lastBeat(): Promise<string>;
  isSilent(): Promise<boolean>;
}

export interface Locks {
  /** Who may be holding the lock that we waited for. */
  blockers(): Promise<string[]>;
  /** Who holds a lock that a statement is waiting for at this moment. */
  lockHolders(): Promise<string[]>;
}

/** Tells whether the schema is still the one that the triggers were made for. */
export interface SchemaReader {
  schemaVersion(): Promise<SchemaVersion>;
  shapes(): Promise<Shapes>;
  storedShapes(): Promise<string | undefined>;
  storeShapes(text: string): Promise<void>;
  /** The tables that `install` would cover now, that aren't among `recorded`, and that have rows. */
  newTablesWithRows(recorded: readonly string[]): Promise<string[]>;
  /** For a journal of version 1, which stores no shapes: the tables that have changed under it. */
  outdatedTables(): Promise<string[]>;
}

export interface Installer {
  /** Whether any trigger or table of ours is there, as after `prisma db push` has dropped the turn table. */
  hasRemains(): Promise<boolean>;
  // The rest runs only while the turn is held.
  install(stamp: string | null): Promise<Installation>;
  /** Takes up an installation that another process made, without reading the catalog. */
  resume(memo: unknown): Installation;
  uninstall(): Promise<void>;
}

/** A later release must be able to undo what this one recorded: see FORMATS.md. */
export interface Records {
  hasRecords(token: string): Promise<boolean>;
  /** Learns how the journal that is there was laid out. Gives what to run once the dead story is undone. */
  adopt(token: string): Promise<(() => Promise<unknown>) | undefined>;
  /** Waits for the transactions that have written, as claiming the turn does. */
  mark(token: string, depth: number): Promise<Mark>;
  /** Restores everything past the mark, except in the `skipped` tables. Describes what else it couldn't restore. */
  undo(mark: Mark, endsTurn: boolean, skipped: readonly string[]): Promise<string[]>;
  /** Where that spares a round trip: the same, but only if `SchemaVersion.tables` is still `version`. Else it gives nothing. */
  undoIfUnchanged?(mark: Mark, endsTurn: boolean, version: string): Promise<string[] | undefined>;
  /** Ends the turn and keeps the rows. */
  forget(token: string): Promise<void>;
  position(db: Sql): Promise<bigint>;
  differences(mark: Mark, positions: readonly bigint[]): Promise<Difference[]>;
}

export type JournalStore = Turns & Locks & SchemaReader & Installer & Records;
