import type { Owner } from "../support/owner.js";
import type { JournalSettings, JournalStore } from "./journal.js";

/** Stored with each copy. A database without it is not ours, whatever its name. */
export interface Marker {
  readonly copiedBy: "prisma-mother";
  readonly run: string;
  readonly owner: Owner;
  readonly at: number;
  /** Kept for a failed test, until `mother clean`. */
  readonly kept?: boolean;
  /** The `location` of the run's source. Version 1 has none. */
  readonly source?: string;
}

export interface Copy {
  readonly name: string;
  readonly marker: Marker;
}

/** Makes and drops copies beside one source database. */
export interface Copier {
  /** The name on its server, or the real path of the file, of the database at a URL. */
  locationOf(url: string): string;
  urlOf(run: string, label: string): string;
  /** Does nothing if the copy is there. `from` is a URL; `isOurs` allows closing its connections. */
  copy(from: string, marker: Marker, label: string, isOurs: boolean): Promise<void>;
  /** Makes sure that a new copy's URL leads to it, and that no story is open in it. */
  settle(url: string): Promise<void>;
  /** Differs once a row, a table or a trigger does, leaving the journal out. Nothing, if that can't be told. */
  fingerprint(url: string): Promise<string | undefined>;
  /** Makes one of our copies what `from` is again, although a client may still be connected to it. */
  restore(from: string, marker: Marker, label: string): Promise<void>;
  list(): Promise<Copy[]>;
  drop(name: string): Promise<void>;
  /** A shell command that opens the database. */
  opener(url: string): string;
}

/** What a copier is lent. */
export interface CopyTools {
  /** One of the project's own database drivers. */
  findDriver<T>(name: string): T | undefined;
  /** Ends the story that a new copy's journal holds, if it holds one. */
  settleStory(journal: (settings: JournalSettings) => JournalStore): Promise<void>;
}

export interface Copies {
  /** Matches the URLs of this sort of database. */
  readonly scheme: RegExp;
  copier(source: string, tools: CopyTools): Copier;
}
