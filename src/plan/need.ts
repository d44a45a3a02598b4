import type { Node } from "./node.js";
import type { Overrides } from "./overrides.js";
import type { Facts, Round } from "./round.js";

/** An object that a step has chosen, and can't go on without. */
export interface Need {
  /** A child, a row, or else a new node without a name. */
  readonly node: Node;
  readonly overrides: Overrides;
  /** Whether it is only to be looked for, with nothing made. */
  readonly onlyLooks?: boolean;
}

/** The node that a need has turned out to mean. */
export interface Met extends Facts {
  readonly node: Node;
}

/** A plan that may also yield needs. It never plans another object itself: `ensure.ts` does, and resumes it. */
export type Step<T> = Generator<Round | Need, T, Met>;
