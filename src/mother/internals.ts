import { BadBuilderError } from "../errors.js";
import type { Strategy } from "../journal/checkpoint.js";
import type { Mode, Wanted } from "../plan/request.js";
import { type CallResult, runCall } from "../story/call.js";
import { beginStory, closeStories, endStory } from "../story/lifecycle.js";
import type { Scope } from "../story/scope.js";
import { show } from "../support/words.js";
import type { CheckResult } from "../types/check.js";
import { checkAll } from "./check.js";
import type { MotherCore } from "./core.js";

// Registered, because a runner or the command may hold another copy of this package than the mother's.
export const INTERNALS = Symbol.for("prisma-mother.internals");

/** What the command and the runners' fixtures need from a mother or a story, beyond its public calls. */
export class Internals {
  constructor(
    readonly core: MotherCore,
    readonly scope: Scope,
  ) {}

  get handle(): object {
    return this.core.handleFor(this.scope);
  }

  /** The innermost story that calls on this one would join. */
  get innermost(): Scope {
    return this.core.stories.placeFor(this.scope).scope;
  }

  async begin(title: string, strategy?: Strategy): Promise<Internals> {
    const { stories } = this.core;
    return new Internals(
      this.core,
      await beginStory(stories, stories.placeFor(this.scope), { title, keepsRows: false, strategy }),
    );
  }

  end(keepsRows = false): Promise<void> {
    return endStory(this.core.stories, this.scope, keepsRows);
  }

  spawn(wanted: readonly Wanted[], mode?: Mode): Promise<CallResult> {
    return runCall(this.core, this.scope, { verb: "spawn", wanted }, mode);
  }

  check(): Promise<CheckResult[]> {
    return checkAll(this.core, this.scope);
  }

  close(): Promise<void> {
    return closeStories(this.core.stories);
  }
}

export function findInternals(handle: unknown): Internals | undefined {
  return (handle as { [INTERNALS]?: Internals } | undefined)?.[INTERNALS];
}

export function internalsOf(mother: unknown): Internals {
  const internals = findInternals(mother);
  if (internals) return internals;
  throw new BadBuilderError(`A mother is needed here, not ${show(mother)}. Pass what createMother() returned.`);
}
