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

export function withoutExtensions(connection: Connection): Connection {
  const { usersClient, line, isPrivate } = connection;
  const hold = () => connection.hold().then(plainly);
  return { usersClient, line, isPrivate, hold, session: plainSession(connection.session) };
}

export function plainSession(session: Session): Session {
  const { plainStore, sql, usersClient } = session;
  const hold = (maxWait?: number) => session.hold(maxWait).then(plainly);
  return { store: plainStore, plainStore, sql, usersSql: sql, usersClient, hold };
}

function plainly(held: Held<Session>): Held<Session> {
  return { inner: plainSession(held.inner), commit: () => held.commit(), rollback: () => held.rollback() };
}
