import type { Change } from "./checkpoint.js";

/** A position in the journal. `token` names the outermost story, and `after` is "0" for that story itself. */
export interface Mark {
  readonly token: string;
  readonly after: string;
  /** MySQL: the tables that had rows, by which a TRUNCATE is noticed. */
  readonly occupied?: readonly number[];
}

export interface Installation {
  /** Stored in the turn table. Equal stamps mean equal triggers. */
  readonly stamp: string;
  /** A cheap SQL condition that turns false when a migration may have outdated the triggers. */
  readonly witness: string;
}

/** The most changes that a report lists, and one more to show that there are more. */
export const MAX_CHANGES = 101;

/**
 * The journal's SQL. Row 1 of the turn table says whose story is open, and the triggers record only
 * while it has a token. A later release must be able to undo what this one recorded: see docs/formats.md.
 */
export interface Dialect {
  /** `address` is equal for all clients of one database. */
  identify(): Promise<{ readonly name: string; readonly address: string }>;
  /** Runs SQL with `?` parameters, in which `$turn` is the turn table. */
  turnQuery<T>(sql: string, ...values: unknown[]): Promise<T[]>;
  turnUpdate(assignments: string, condition: string, ...values: unknown[]): Promise<boolean>;
  hasTurnTable(): Promise<boolean>;
  createTurnTable(): Promise<void>;
  /** Signs of life, for machines that can't see the holder's process. */
  beat(): Promise<void>;
  isSilent(): Promise<boolean>;

  // The rest runs only while the turn is held.
  install(stamp: string | null): Promise<Installation>;
  uninstall(): Promise<void>;
  /** Learns how the journal that is there was laid out, in order to undo a dead story. */
  adopt(): Promise<void>;
  mark(token: string, isOutermost: boolean): Promise<Mark>;
  /** Restores everything past the mark. Gives the tables that it couldn't restore. */
  undo(mark: Mark, endsTurn: boolean): Promise<string[]>;
  /** Ends the turn and keeps the rows. */
  forget(token: string): Promise<void>;
  changes(mark: Mark): Promise<Change[]>;
}

export const TURN_LOST = "another process took this story for a dead one, or the journal was removed";
