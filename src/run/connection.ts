import type { Session } from "../ports/orm.js";
import type { Held } from "../support/held.js";
import type { Line } from "./line.js";

/** The way to the database from inside one story, or outside all. */
export interface Connection {
  readonly session: Session;
  /** What `story.prisma` is. */
  readonly usersClient: unknown;
  readonly line: Line;
  /** Whether it is a transaction, whose rows nobody else sees. */
  readonly isPrivate: boolean;
  hold(): Promise<Held<Session>>;
}
