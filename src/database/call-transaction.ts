import type { Model } from "../schema/model.js";
import { notice } from "../support/words.js";
import { type Client, type Delegate, delegateOf } from "./client.js";
import type { Connection } from "./connection.js";
import { confinedDelegate } from "./escapes.js";
import { reasonOf } from "./failures.js";
import type { Held } from "./transaction.js";

type Undo = (client: Client) => unknown;

/**
 * Makes one call all or nothing. Its writes share a transaction until the user's code has to see
 * them, perhaps on another connection; from then on a failure takes them back one by one.
 */
export class CallTransaction {
  readonly #connection: Connection;
  readonly #guard: () => void;
  #held: Held | undefined;
  #uncommitted: Undo[] = [];
  readonly #committed: Undo[] = [];
  #skipsTransaction = false;
  /** A deferred constraint refuses the commit, and not the write. */
  explainCommit: ((cause: unknown) => Error) | undefined;

  /** `guard` throws once the call may no longer write. */
  constructor(connection: Connection, guard: () => void) {
    this.#connection = connection;
    this.#guard = guard;
  }

  /** The client that the next statement goes through. */
  get reader(): Client {
    this.#connection.activity.note();
    return this.#held?.client ?? this.#connection.client;
  }

  delegate(model: Model): Delegate {
    return confinedDelegate(delegateOf(this.reader, model), this.#connection.confine);
  }

  async writer(): Promise<Client> {
    this.#guard();
    if (!this.#skipsTransaction) this.#held ??= await this.#connection.activity.during(() => this.#connection.hold());
    this.#guard();
    return this.reader;
  }

  /** A call's only statement is atomic by itself. */
  expectOneWrite(): void {
    this.#skipsTransaction = !this.#held && !this.#connection.isPrivate;
  }

  /** How to take back a write to the database. */
  onFailure(undo: Undo): void {
    if (!this.#connection.isPrivate)
      (this.#held ? this.#uncommitted : this.#committed).push((client) =>
        this.#connection.activity.during(async () => undo(client)),
      );
  }

  /** How to take back something that no transaction covers. */
  onFailureOutside(undo: () => unknown): void {
    this.#committed.push(undo);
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
      if (held) await this.#connection.activity.during(() => held.commit());
    } catch (cause) {
      this.#uncommitted = [];
      throw this.explainCommit?.(cause) ?? cause;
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
        await undo(this.#connection.client);
      } catch (error) {
        notice(`a failed call couldn't take back one of its objects: ${reasonOf(error)}.`);
      }
    }
  }
}
