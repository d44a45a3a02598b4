import type { Connection } from "../run/connection.js";
import type { History } from "./history.js";

export type Strategy = "journal" | "transaction";

export interface CheckpointRequest {
  /** Names the story to whoever waits for it. */
  readonly title: string;
  readonly keepsRows: boolean;
  readonly strategy?: Strategy | undefined;
}

/** A state of the database that a story can return to. */
export interface Checkpoint {
  readonly connection: Connection;
  nest(request: CheckpointRequest): Promise<Checkpoint>;
  end(keepsRows: boolean): Promise<void>;
  /** Only the journal has one. */
  readonly history?: History;
  /** Differs from an earlier checkpoint's if the database's rules may have changed since. */
  readonly rulesVersion?: string;
}
