import type { Session } from "../ports/orm.js";
import { Failure, isFailure, reasonOf } from "../support/failure.js";
import type { Held } from "../support/held.js";
import { notice } from "../support/words.js";
import type { Connection } from "./connection.js";

type Undo = (session: Session) => Promise<unknown>;

/**
 * Makes one call all or nothing. Its writes share a transaction until the user's code has to see
 * them, perhaps on another connection; from then on a failure takes them back one by one.
 * It does that from the start where the client has no transaction or savepoint for it.
 */
export class CallTransaction {
  readonly #connection: Connection;
  readonly #guard: () => void;
  #held: Held<Session> | undefined;
  #uncommitted: Undo[] = [];
  readonly #committed: Undo[] = [];
  #skipsTransaction = false;
  /** A deferred constraint refuses the commit, and not the write. */
  explainCommit: ((cause: Failure) => Error) | undefined;

  /** `guard` throws once the call may no longer write. */
  constructor(connection: Connection, guard: () => void) {
    this.#connection = connection;
    this.#guard = guard;
  }

  /** The session that reads go through at this moment. */
  get session(): Session {
    return this.#held?.inner ?? this.#connection.session;
  }

  async writer(): Promise<Session> {
    this.#guard();
    try {
      if (!this.#skipsTransaction) this.#held ??= await this.#connection.line.waitingFor(this.#connection.hold());
    } catch (error) {
      if (!isFailure(error, "unsupported")) throw error;
      this.#skipsTransaction = true;
    }
    this.#guard();
    return this.session;
  }

  /** A call's only statement is atomic by itself. */
  expectOneWrite(): void {
    this.#skipsTransaction ||= !this.#held && !this.#connection.isPrivate;
  }

  /** In a story's transaction, the savepoint takes everything back. */
  get needsTakingBack(): boolean {
    return !(this.#connection.isPrivate && this.#held);
  }

  /** How to take back a write to the database. */
  onFailure(undo: Undo): void {
    const { line } = this.#connection;
    (this.#held ? this.#uncommitted : this.#committed).push((session) => line.waitingFor(undo(session)));
  }

  /** How to take back something that no transaction covers. */
  onFailureOutside(undo: () => unknown): void {
    this.#committed.push(async () => undo());
  }

  /** Lets the user's code see what was written so far. */
  async commitForHooks(): Promise<void> {
    // In a story's transaction, what that code writes belongs inside our savepoint.
    await (this.#connection.isPrivate ? this.writer() : this.commit());
  }

  async commit(): Promise<void> {
    this.#guard();
    const held = this.#held;
    this.#held = undefined;
    try {
      if (held) await this.#connection.line.waitingFor(held.commit());
    } catch (cause) {
      this.#uncommitted = [];
      throw (cause instanceof Failure && this.explainCommit?.(cause)) || cause;
    }
    for (const undo of this.#uncommitted) this.#committed.push(undo);
    this.#uncommitted = [];
    // The call may have been given up while the commit was waiting.
    if (held && !this.#connection.isPrivate) this.#guard();
  }

  /** A call made from a hook stands or falls with the call that ran the hook. */
  handTo(outer: CallTransaction): void {
    for (const undo of this.#committed) outer.#committed.push(undo);
  }

  async fail(): Promise<void> {
    await this.#held?.rollback();
    this.#held = undefined;
    for (const undo of this.#committed.splice(0).reverse()) {
      try {
        await undo(this.#connection.session);
      } catch (error) {
        notice(`a failed call couldn't take back one of its objects: ${reasonOf(error)}.`);
      }
    }
  }
}
