import type { Canned } from "../builder/canned.js";
import type { HookContext } from "../builder/define.js";
import type { Node } from "../plan/node.js";
import type { StoryState } from "../plan/story-state.js";
import type { ValueRules } from "../values/rules.js";
import type { Caution } from "./caution.js";
import type { Session } from "./session.js";
import type { Store } from "./store.js";

/** What the finder and the writer need from the call that they serve. */
export interface Workshop {
  readonly store: Store;
  readonly session: Session;
  readonly memory: StoryState;
  readonly canned: Canned;
  readonly rules: ValueRules;
  readonly caution: Caution;
  /** Changes whenever the user's code may have changed the database. */
  readonly moment: object;
  /** False for a call that must not touch the database, even through a builder's `find`. */
  readonly reads: boolean;
  /** Runs the user's code, with the call's rows visible to it. */
  runHook<T>(node: Node, hook: (context: HookContext) => T, effect: "reads" | "writes"): Promise<Awaited<T>>;
  /** Has a made object destroyed when its story rolls back. */
  destroyLater(destroy: () => unknown): void;
}
