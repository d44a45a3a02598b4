import type { Connection } from "../database/connection.js";
import { StoryError } from "../errors.js";
import type { Node } from "../plan/node.js";
import { layerAbove, type StoryState } from "../plan/story-state.js";
import type { Checkpoint } from "../rollback/checkpoint.js";
import type { Session } from "../store/session.js";
import { Mutex } from "../support/mutex.js";

interface Opening {
  readonly parent: Scope;
  readonly memory: StoryState;
  readonly checkpoint: Checkpoint;
  /** The test's title, or the line that began the story. */
  readonly title: string;
  readonly keepsRows: boolean;
  /** Lets the parent's next inner story begin. */
  readonly leave: () => void;
}

/** The state of one story, or of a mother outside all stories. */
export class Scope {
  readonly opening: Opening | undefined;
  readonly connection: Connection;
  readonly memory: StoryState;
  readonly inner = new Set<Scope>();
  /** Inner stories share one journal or one transaction, so they can't overlap. */
  readonly mutex = new Mutex();
  readonly calls = new Set<Promise<unknown>>();
  readonly sessions = new Set<Session>();
  /** What its calls found and made, for the log and for failure reports. */
  readonly objects: Node[] = [];
  readonly destroys: (() => unknown)[] = [];
  /** The inner story opened by `begin`, which has no callback for calls to be told by. */
  begun: Scope | undefined;
  state: "open" | "ending" | "ended" = "open";
  ending: Promise<void> | undefined;

  constructor(connection: Connection, opening?: Opening) {
    this.connection = connection;
    this.opening = opening;
    this.memory = layerAbove(opening?.memory);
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
