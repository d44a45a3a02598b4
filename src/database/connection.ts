import type { Queue } from "../support/queue.js";
import type { Activity } from "./activity.js";
import type { Client } from "./client.js";
import type { Confine } from "./escapes.js";
import type { Held } from "./transaction.js";

/** The way to the database from inside one story, or outside all. */
export interface Connection {
  readonly client: Client;
  /** What `story.prisma` is. */
  readonly usersClient: Client;
  /** Calls take turns, so that two which share a name make one row. */
  readonly queue: Queue;
  readonly activity: Activity;
  /** Whether it is a transaction, whose rows nobody else sees. */
  readonly isPrivate: boolean;
  /** Runs one operation of `client`. In a transaction, it refuses one that an extension would commit. */
  readonly confine: Confine;
  hold(): Promise<Held>;
}
