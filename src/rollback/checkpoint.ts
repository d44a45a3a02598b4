import type { Connection } from "../database/connection.js";

export type Strategy = "journal" | "transaction";

export interface CheckpointRequest {
  /** Names the story to whoever waits for it. */
  readonly title: string;
  readonly keepsRows: boolean;
  readonly strategy?: Strategy | undefined;
}

export interface Change {
  readonly table: string;
  readonly change: "inserted" | "updated" | "deleted";
  readonly row: string;
}

/** A state of the database that a story can return to. */
export interface Checkpoint {
  readonly connection: Connection;
  nest(request: CheckpointRequest): Promise<Checkpoint>;
  end(keepsRows: boolean): Promise<void>;
  /** The first rows changed since, where the strategy knows them. */
  changes(): Promise<Change[] | undefined>;
}
