import type { Kind } from "../builder/kind.js";
import { StoryError } from "../errors.js";
import type { Checkpoint } from "../journal/checkpoint.js";
import type { Node } from "../plan/node.js";
import { layerAbove, type StoryState } from "../plan/story-state.js";
import type { CallTransaction } from "../run/call-transaction.js";
import type { Connection } from "../run/connection.js";
import type { OwnWrites } from "../run/own-writes.js";
import { wallClock } from "../support/clock.js";
import { Mutex } from "../support/mutex.js";

interface Opening {
  readonly parent: Scope;
  readonly state: StoryState;
  readonly checkpoint: Checkpoint;
  /** The test's title, or the line that began the story. */
  readonly title: string;
  readonly keepsRows: boolean;
  /** Lets the parent's next inner story begin. */
  readonly leave: () => void;
}

/** The state of one story, or of a mother outside all stories. */
export class Scope {
  readonly state: StoryState;
  readonly inner = new Set<Scope>();
  /** Inner stories share one journal or one transaction, so they can't overlap. */
  readonly mutex = new Mutex();
  readonly calls = new Set<Promise<unknown>>();
  readonly transactions = new Set<CallTransaction>();
  /** What its calls found and made, for the log and for failure reports. */
  readonly objects: Node[] = [];
  /** How many more there were. */
  unlisted = 0;
  readonly destroys: (() => unknown)[] = [];
  /** What the mother's calls wrote, in one list for an outermost story and all inside it. */
  readonly ownWrites: OwnWrites[];
  /** How much of that list was there when this story began. */
  readonly callsBefore: number;
  readonly beganAt = wallClock();
  /** The inner story opened by `begin`, if any. It has no callback, so calls on this story are sent on to it. */
  begun: Scope | undefined;
  status: "open" | "ending" | "ended" = "open";
  /** Throws if calls in this story may not make an object of the kind. */
  vet: ((kind: Kind) => void) | undefined;
  /** Awaited before each call in it but a hook's, and throws if no more may be made. */
  pause: (() => Promise<void>) | undefined;
  ending: Promise<void> | undefined;

  constructor(
    readonly connection: Connection,
    readonly opening?: Opening,
  ) {
    this.state = layerAbove(opening?.state);
    this.ownWrites = opening?.parent.opening ? opening.parent.ownWrites : [];
    this.callsBefore = this.ownWrites.length;
  }

  get depth(): number {
    return this.opening ? this.opening.parent.depth + 1 : 0;
  }

  isWithin(other: Scope): boolean {
    return this === other || (this.opening?.parent.isWithin(other) ?? false);
  }

  hasEnded(): StoryError {
    return new StoryError(
      `The story "${this.opening?.title}" has ended, so it takes no more calls. Await every call before the story ends, or begin a new story.`,
    );
  }
}
